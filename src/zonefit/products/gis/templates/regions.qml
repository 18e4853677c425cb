<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol type="fill" name="0" alpha="1">
        <layer class="SimpleFill">
          <prop k="style" v="no"/>
          <prop k="outline_color" v="0,0,0,255"/>
          <prop k="outline_width" v="0.6"/>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
