"""Compile Bernstein-Vazirani at two distances, then run it without noise and with noise."""

import argparse
from pathlib import Path

import pymatching
import stim

import circls

PROGRAM = Path(__file__).with_name("bernstein_vazirani.qasm")
PHYSICAL_ERROR_RATE = 1e-3


def count_failures(noisy: stim.Circuit, model: stim.DetectorErrorModel, shots: int) -> int:
    """The shots in which matching gets any observable wrong."""
    events, flips = noisy.compile_detector_sampler(seed=0).sample(shots, separate_observables=True)
    predicted = pymatching.Matching.from_detector_error_model(model).decode_batch(events)
    return int((predicted != flips).any(axis=1).sum())


def show(distance: int, shots: int) -> None:
    result = circls.compile(PROGRAM, distance=distance)
    circuit = result.circuit
    print(f"\nd = {distance}: {circuit.num_qubits} qubits, {circuit.num_ticks} ticks")
    print("  merges:            ", result.metrics["merges"])
    print(f"  volume:             {result.metrics['volume_blocks']:.1f} blocks")

    bits = result.output_bits(circuit.compile_sampler(seed=0).sample(1)[0])
    named = (f"{output.name}={int(bit)}" for output, bit in zip(result.outputs, bits, strict=True))
    print("  outputs:           ", *named)

    noisy = result.noisy_circuit(PHYSICAL_ERROR_RATE)
    model = noisy.detector_error_model(decompose_errors=True)
    shortest = model.shortest_graphlike_error(ignore_ungraphlike_errors=False)
    print("  matching distance: ", len(shortest))

    failures = count_failures(noisy, model, shots)
    print(f"  logical error rate: {failures / shots:.1e} ({failures} of {shots} shots)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=50_000, help="noisy shots at each distance")
    shots = parser.parse_args().shots
    if shots < 1:
        parser.error("--shots must be at least 1")
    print(f"{PROGRAM.name}, with a physical error rate of {PHYSICAL_ERROR_RATE}")
    for distance in (3, 5):
        show(distance, shots)


if __name__ == "__main__":
    main()
