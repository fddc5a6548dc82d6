"""Every built-in pass by name. A pass is imported only when it is asked for."""

from importlib import import_module

from xdsl.passes import ModulePass

_HOMES = {
    "commute-cliffords": "ppm.commute_cliffords:CommuteCliffords",
    "fold-corrections": "ppm.fold_corrections:FoldCorrections",
    "reselect": "ppm.reselect:Reselect",
    "expand-t-gadgets": "ppm.expand_t_gadgets:ExpandTGadgets",
    "proxy-magic": "ppm.proxy_magic:ProxyMagic",
    "read-out-early": "ppm.read_out_early:ReadOutEarly",
    "share-gadgets": "ppm.share_gadgets:ShareGadgets",
    "allocate-patches": "ppm.allocate_patches:AllocatePatches",
    "choose-frames": "ppm.choose_frames:ChooseFrames",
    "remove-y-factors": "ppm.remove_y_factors:RemoveYFactors",
    "reorder": "ppm.reorder:Reorder",
    "batch": "ppm.batch:Batch",
    "init-at-first-use": "ppm.init_at_first_use:InitAtFirstUse",
    "free-at-last-use": "ppm.free_at_last_use:FreeAtLastUse",
    "place": "layout.place:Place",
    "route": "layout.route:RouteMerges",
    "pack": "layout.pack:Pack",
    "choose-parities": "layout.choose_parities:ChooseParities",
    "convert-layout-to-surface": "surface.convert_layout:ConvertLayoutToSurface",
    "build-seams": "surface.build_seams:BuildSeams",
    "build-paths": "surface.build_paths:BuildPaths",
    "schedule-checks": "surface.schedule_checks:ScheduleChecks",
}


def pass_names() -> list[str]:
    """The names, in the order in which a pipeline would run the passes."""
    return list(_HOMES)


def load_pass(name: str) -> type[ModulePass]:
    module, attribute = _HOMES[name].split(":")
    found: type[ModulePass] = getattr(import_module(f"circls.passes.{module}"), attribute)
    return found
