<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="graduatedSymbol" attr="error_pct" graduatedMethod="GraduatedColor">
    <ranges>
      {% for low, high, colour in classes %}
      <range lower="{{ low }}" upper="{{ high }}" symbol="{{ loop.index0 }}" render="true" label="Error {{ low }} to {{ high }}%{{ ": " ~ warning if warning }}"/>
      {% endfor %}
    </ranges>
    <symbols>
      {% for low, high, colour in classes %}
      <symbol type="fill" name="{{ loop.index0 }}" alpha="0.85">
        <layer class="SimpleFill">
          <prop k="color" v="{{ colour }},255"/>
          <prop k="outline_color" v="40,40,40,255"/>
          <prop k="outline_width" v="0.3"/>
        </layer>
      </symbol>
      {% endfor %}
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style isExpression="1" fieldName="region || '\n' || zone{{ " || '\\nSAMPLE, NOT FOR DESIGN'" if warning }}" fontSize="8" fontSizeUnit="Point" textColor="20,20,20,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="1"/>
      </text-style>
      <text-format multilineAlign="1"/>
      <placement placement="4" centroidInside="1"/>
      <rendering drawLabels="1" minFeatureSize="12"/>
    </settings>
  </labeling>
</qgis>
