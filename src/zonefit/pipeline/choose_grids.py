"""Which volumes and files each shard needs, and what cannot be covered."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from zonefit.config.schema import NOAA_URL, Config
from zonefit.errors import InputError, NoDataError, listed
from zonefit.files import fingerprint, sha256_of
from zonefit.grids import noaa, sample
from zonefit.grids.folder import Listing, sidecars
from zonefit.grids.noaa import GridKey
from zonefit.pipeline.choose_regions import STATELESS, Selection
from zonefit.pipeline.plan import Plan, Shard, Source, cache_folder, needed_keys
from zonefit.regions.counties import COUNTY_CRS, county_outlines, state_bounds, states_near
from zonefit.units import format_duration

if TYPE_CHECKING:
    from zonefit.grids.download import Mirror

Available = dict[str, list[Source]]


def mirror_of(config: Config) -> "Mirror":
    from zonefit.grids.download import Mirror

    grids = config.grids
    return Mirror(grids.url or NOAA_URL, cache_folder(config), timeout_s=grids.timeout_s, retries=grids.retries)


def noaa_codes(config: Config) -> set[str]:
    return {*noaa.VOLUMES, *config.grids.volumes}


def choose_grids(plan: Plan, selection: Selection, listing: Listing | None) -> None:
    """Fill in the plan's volumes and shards. ``listing`` holds the files of ``grids.folder``."""
    config, needed = plan.config, needed_keys(plan.config)
    if config.grids.sample:
        _check_published(needed)
        wanted = {shard: [sample.VOLUME] for shard in selection.shards}
        available = {sample.VOLUME: [Source(key=key, location="", version="") for key in needed]}
    else:
        wanted = _volumes_by_shard(plan, selection, listing)
        names = sorted({name for volumes in wanted.values() for name in volumes})
        if listing:
            _divide_by_set(config, selection, wanted, listing)
        available = _in_folder(listing, names, needed) if listing else _on_server(plan, names, needed)

    refusals = []
    for name, regions in sorted(selection.shards.items()):
        try:
            plan.shards[name] = Shard(regions=regions, **_grids_of(plan, name, wanted[name], available))
        except NoDataError as error:
            refusals.append(str(error))
            what = listed(region.name for region in regions) if name == STATELESS else name
            plan.not_covered.append({"what": what, "why": str(error)})
    if not plan.shards:
        raise NoDataError(refusals[0])
    for name in sorted({name for shard in plan.shards.values() for name in shard.volumes}):
        keys = {key for shard in plan.shards.values() if name in shard.volumes for key in shard.keys}
        plan.volumes[name] = [source for source in available[name] if source.key in keys]


def _volumes_by_shard(plan: Plan, selection: Selection, listing: Listing | None) -> dict[str, list[str]]:
    """Each shard's own volume, then those of its neighbours that the run has anyway."""
    config, volume_of = plan.config, noaa.volume_by_state(plan.config.grids.volumes)
    if unknown := sorted(set(volume_of) - set(state_bounds())):
        raise InputError(f"grids.volumes: {unknown[0]!r} is not a state's postal code. Give codes such as TX.")
    if unknown := sorted(set(config.grids.fill_from) - noaa_codes(config)):
        raise InputError(f"grids.fill_from: {unknown[0]!r} is not a volume. Use {listed(noaa_codes(config), 20)}.")
    reached = {state for shard in selection.shards for state in (shard, *selection.reaches[shard])}
    at_hand = set(listing or {*(volume_of[state] for state in reached if state in volume_of), *config.grids.fill_from})
    others = sorted(at_hand - noaa_codes(config))
    if others and len(at_hand) > 1:
        plan.warnings.append(
            f"{config.grids.folder} holds several sets of grids: {listed(sorted(at_hand))}. A region takes its state's "
            "NOAA volume, or else the set that reaches over most of it; the rest only fill nodata. See manifest.json."
        )
    wanted = {}
    for shard in selection.shards:
        if shard == STATELESS:
            wanted[shard] = sorted(listing or [])
            continue
        own = [volume_of[shard]] if volume_of.get(shard) in at_hand else []
        near = {volume_of.get(state) for state in (*states_near(state_bounds()[shard]), *selection.reaches[shard])}
        wanted[shard] = [*own, *others, *sorted((at_hand & near) - set(own))] if own or others else []
    return wanted


def _divide_by_set(config: Config, selection: Selection, wanted: dict[str, list[str]], listing: Listing) -> None:
    """Where no state's volume decides, zone each region on the lattice of the set that reaches over most of it."""
    volume_of = noaa.volume_by_state(config.grids.volumes)
    for shard, volumes in list(wanted.items()):
        if len(volumes) < 2 or volume_of.get(shard) == volumes[0]:
            continue
        from zonefit.grids.reading import GridFile

        lattices = {
            name: GridFile(next(iter(listing[name].values()))[0], crs=config.grids.crs).lattice() for name in volumes
        }
        given = selection.boundaries
        outlines = {area.id: area.outline for area in given.areas} if given else county_outlines([shard])
        del wanted[shard]
        for region in selection.shards.pop(shard):
            shares = [
                lattices[name].share_of(outlines[region.id], given.crs if given else COUNTY_CRS) for name in volumes
            ]
            home = volumes[shares.index(max(shares))]
            name = shard if home == volumes[0] else f"{shard}-{home}"
            selection.shards[name].append(region)
            wanted[name] = [home, *(other for other in volumes if other != home)]


def _grids_of(plan: Plan, shard: str, volumes: list[str], available: Available) -> dict[str, list]:
    config = plan.config
    if not volumes:
        own = noaa.volume_by_state(config.grids.volumes).get(shard)
        if own:
            raise NoDataError(f"{config.grids.folder} has no grids of volume {own}, which {shard} needs. Add them.")
        place = "regions outside the United States" if shard == STATELESS else shard
        raise NoDataError(f"NOAA Atlas 14 does not cover {place}. Give your own grids as grids.folder, or use gauges.")
    held = {name: {source.key for source in available[name]} for name in volumes}
    own, keys = volumes[0], []
    where = config.grids.folder or f"{config.grids.url or NOAA_URL}/{own}"
    for series in config.series:
        needed = [key for key in needed_keys(config) if key.series == series]
        missing = [key for key in needed if key not in held[own]]
        if missing == needed and series != config.zoning_series:
            what = series.upper() if shard == STATELESS else f"{series.upper()} in {shard}"
            taken = f" Its files are taken for {config.zoning_series.upper()}." * bool(config.grids.pattern)
            plan.not_covered.append({"what": what, "why": f"{where} has no {series.upper()} grids.{taken}"})
        elif missing:
            files = "" if config.grids.pattern else _example_name(own, missing[0])
            raise NoDataError(
                f"{where} lacks {len(missing)} of the {len(needed)} {series.upper()} grids that the config needs"
                f"{'' if len(available) == 1 else f' from volume {own}'}: {listed(missing, 6)}{files}. Supply them, or "
                "change series, or the durations and aris under zoning and fit (`fit: false` skips fitting)."
            )
        else:
            keys += needed
    for name in volumes[1:]:
        if not held[name].issuperset(keys):
            plan.warnings.append(f"Volume {name} lacks some grids, so it does not fill nodata cells of volume {own}.")
    return {"keys": keys, "volumes": [name for name in volumes if held[name].issuperset(keys)]}


def _example_name(volume: str, key: GridKey) -> str:
    return f" (such as {noaa.file_stem(volume, key)})" if key.duration_min in noaa.DURATION_TOKENS else ""


def _in_folder(listing: Listing, volumes: list[str], needed: list[GridKey]) -> Available:
    """Files are hashed on every run, since a new file can have an old date."""

    def source(entry: tuple[GridKey, Path]) -> Source:
        key, path = entry
        return Source(key=key, location=path.as_posix(), version=fingerprint(*map(sha256_of, [path, *sidecars(path)])))

    with ThreadPoolExecutor(4) as pool:
        return {
            name: list(pool.map(source, [(key, path) for key in needed for path in listing[name].get(key, [])]))
            for name in volumes
        }


def _on_server(plan: Plan, volumes: list[str], needed: list[GridKey]) -> Available:
    from zonefit.grids.download import UNPUBLISHED

    _check_published(needed)
    names = {volume: {key: f"{volume}/{noaa.file_stem(volume, key)}" for key in needed} for volume in volumes}
    wanted = [name for own in names.values() for name in own.values()]
    versions, notices = mirror_of(plan.config).versions(wanted, dry_run=plan.dry_run)
    plan.notices += notices
    return {
        volume: [
            Source(key=key, location=name, version=versions[name])
            for key, name in own.items()
            if versions[name] != UNPUBLISHED
        ]
        for volume, own in names.items()
    }


def _check_published(needed: list[GridKey]) -> None:
    for key in needed:
        if key.ari_yr not in noaa.ARIS_YR:
            raise InputError(f"aris: NOAA has no {key.ari_yr}-year grids. Choose from {listed(noaa.ARIS_YR, 20)}.")
        if key.duration_min not in noaa.DURATION_TOKENS:
            raise InputError(
                f"durations: NOAA has no {format_duration(key.duration_min)} grids. "
                f"Choose from {listed(map(format_duration, noaa.DURATION_TOKENS), 20)}."
            )
