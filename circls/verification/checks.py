"""Runs the four checks, on a fresh compilation or on a circuit and a report that are given."""

import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import stim

from circls.dialects.errors import CirclsError, first_line
from circls.driver import announce_earlier_proxy
from circls.files import StrPath
from circls.frontends.program import Source
from circls.passes.progress import phase
from circls.pipeline import errors_placed_in, rare_collections, remaining_passes
from circls.semantics.logical_circuit import logical_circuit
from circls.settings import Settings, choose_passes
from circls.target.emit import write_circuit
from circls.verification.claims import Claim, read_claim
from circls.verification.distance import check_distance
from circls.verification.outputs import check_outputs
from circls.verification.parities import Bit, Parity, analyse, observables_of
from circls.verification.result import Check, Verification, count, format_point
from circls.verification.rewrites import lower_and_check

_MOST_DETECTORS_SHOWN = 5


@rare_collections()
def verify_source(
    source: Source,
    settings: Settings,
    circuit: StrPath | stim.Circuit | None,
    report: StrPath | Mapping[str, Any] | None,
    deep: bool,
) -> Verification:
    if (circuit is None) != (report is None):
        raise CirclsError(
            "give the circuit and its report together: the report says which records are outputs"
        )
    with errors_placed_in(source.name), phase("simulating"):
        expected = _program_bits(source)
    if circuit is None or report is None:
        claim, rewrites = _compile(source, settings)
    else:
        if settings != Settings(settings.distance):
            raise CirclsError(
                "a given circuit is not compiled, so no preset, pipeline, floor or plan applies"
            )
        claim = read_claim(circuit, report, settings.distance)
        rewrites = Check("not checked", "the circuit was given, so no pass was run")
    with errors_placed_in(claim.name):
        return _check(claim, expected, rewrites, deep)


def _program_bits(source: Source) -> dict[str, Bit]:
    circuit, outputs = logical_circuit(source.module)
    parities = [Parity(frozenset(records), flip) for records, flip in outputs.values()]
    return dict(zip(outputs, analyse(circuit, parities).bits, strict=True))


def _compile(source: Source, settings: Settings) -> tuple[Claim, Check]:
    distance, passes = choose_passes(source, settings)
    module, text = source.module, io.StringIO()
    with errors_placed_in(source.name):
        announce_earlier_proxy(module)
        rewrites = lower_and_check(remaining_passes(passes, module), module)
        with phase("writing"):
            emitted = write_circuit(module, text)
    outputs = {o.name: Parity(frozenset(o.records), bool(o.flip)) for o in emitted.outputs}
    return Claim(stim.Circuit(text.getvalue()), source.name, distance, outputs), rewrites


def _check(claim: Claim, expected: dict[str, Bit], rewrites: Check, deep: bool) -> Verification:
    circuit = claim.circuit.without_noise()
    with phase("checking outputs"):
        observables = observables_of(circuit)
        parities = [*claim.outputs.values(), *map(Parity, observables.values())]
        try:
            bits, random_detectors = analyse(circuit, parities)
        except (ValueError, IndexError) as error:
            raise CirclsError(f"stim cannot run the circuit: {first_line(error)}") from error
        found = dict(zip(claim.outputs, bits, strict=False))
        outputs = check_outputs(expected, found, claim.outputs, observables)
    detectors = _check_detectors(circuit, random_detectors)
    if circuit != claim.circuit:
        detectors = replace(detectors, summary=f"{detectors.summary} (its own noise left out)")
    if not observables:
        distance = Check("not checked", _why_no_observable(circuit))
    elif random_detectors:
        distance = Check("not checked", "a circuit with a random detector has no distance")
    elif any(bit.coins for bit in bits[len(found) :]):
        distance = Check("not checked", "a circuit with a random observable has no distance")
    else:
        with phase("checking distance"):
            distance = check_distance(circuit, list(observables), claim.distance, deep)
    return Verification(detectors, distance, outputs, rewrites)


def _check_detectors(circuit: stim.Circuit, random: list[int]) -> Check:
    total = count(circuit.num_detectors, "detector")
    if not circuit.num_detectors:
        return Check("not checked", "the circuit has no detector")
    if not random:
        return Check("passed", f"none of {total} fires without noise")
    shown = circuit.get_detector_coordinates(random[:_MOST_DETECTORS_SHOWN])
    details = [f"D{k} at {format_point(at)}" if at else f"D{k}" for k, at in sorted(shown.items())]
    if len(random) > len(shown):
        details.append(f"and {len(random) - len(shown)} more")
    return Check("failed", f"{len(random)} of {total} can fire without noise:", tuple(details))


def _why_no_observable(circuit: stim.Circuit) -> str:
    if circuit.num_observables:
        return "no observable has a record, so no fault can flip one"
    return "the circuit has no observable; only a fixed parity of the outputs gives one"
