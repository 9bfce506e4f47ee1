"""Loading by design, radiation and tracks from Python."""

import numpy as np
from pytest import approx

import qpad

SMALL = {"beam.driver.particles": 4000, "beam.witness.particles": 2000, "simulation.length": "1 mm"}


def test_light_and_tracks_are_the_same_in_memory_and_in_files(tmp_path):
    deck = qpad.example("betatron-radiation")
    result, written = qpad.run(deck, set=SMALL), qpad.run(deck, set=SMALL, output=tmp_path)
    energies, spectrum = result.radiation["photon_energy_keV"], result.radiation["witness_J_per_keV"]
    total = np.trapezoid(spectrum * energies, np.log(energies))
    assert total == approx(result.history["witness_radiated_J"][-1], rel=0.01)
    assert np.array_equal(spectrum, written.radiation["witness_J_per_keV"])

    tracks, bunch = result.tracks["witness"], result.beams["witness"]
    assert np.array_equal(tracks["ux"], written.tracks["witness"]["ux"])
    simulation = qpad.Simulation(deck, set=SMALL)
    simulation.step(len(simulation.positions) - 1)
    assert np.array_equal(tracks["ux"], simulation.tracks["witness"]["ux"])
    assert np.array_equal(spectrum, simulation.radiation["witness_J_per_keV"])
    for particle, x, uz in zip(*(tracks[name][-4:] for name in ("id", "x_um", "uz")), strict=True):
        assert (1e6 * bunch.x[bunch.id == particle][0], bunch.uz[bunch.id == particle][0]) == approx((x, uz))


def test_a_flattened_current_is_in_the_resolved_deck_and_can_be_given_back():
    deck = qpad.example("beam-loading")
    found = qpad.run(deck, set=SMALL)
    profile = found.deck["beam"][1]["flattened"]
    given = qpad.Simulation(deck, set=SMALL | {"beam.witness.flattened": profile})
    assert given.history["witness_charge_pC"][0] == approx(found.history["witness_charge_pC"][0])
    assert found.history["witness_charge_pC"][0] < -200


def test_the_stages_of_a_chain_scatter_as_one_long_stage_does():
    def bunch_after(length, beam):
        deck = {
            "simulation": {"density": "1e19 cm^-3", "length": f"{length} mm"},
            "grid": {"radius": 8, "xi": [-1, 1], "cells": [8, 4], "max_mode": 0},
            "beam": beam | {"name": "b", "scattering": True},
            "plasma": {},
        }
        return qpad.run(deck).beams["b"]

    # It drives no wake, and nothing but the kicks changes its momenta.
    cold = {"charge": 1e-15, "gamma": 1e4, "size": 0.5, "length": 0.1, "particles": 8000}
    chained = bunch_after(0.25, cold)
    for _ in range(3):
        chained = bunch_after(0.25, {"bunch": chained})
    assert chained.ux.var() == approx(bunch_after(1, cold).ux.var(), rel=0.08)
