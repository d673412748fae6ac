"""Ringing that no signal sees neither sets the time step nor lasts, and a resolved resonator keeps its Q."""
import math
import unittest

import beams
from bench import Bench, block

# A lead of 2 nH and 0.5 pF rings at 5 GHz, with a Q of 600, by 0.2 uV.
LEAD = "Vin in 0 SIN(0 1 1k)\nR1 in a 0.1\nL1 a b 2n\nC1 b 0 0.5p\nR2 b out 1Meg\nC2 out 0 10p\n"

# A step of 1 V leaves a tank of 1 MHz ringing by 0.1 mV, on top of that volt.
TANK = "Vin in 0 PULSE(0 1 0 1n)\nL1 in b 25.33u\nC1 in b 1n\nC2 b 0 0.1p\n"


class Circuits(Bench):
    def steps(self):
        return self.summary()["analyses"]["tran"]["steps"]

    def test_microvolts_in_a_lead_do_not_set_the_step(self):
        self.deck(LEAD + ".tran 10u 3m\n.meas tran top MAX v(out) FROM=1m")
        gain = 1 / math.hypot(1, 2 * math.pi * 1e3 * 1e6 * 10e-12)
        self.assert_near(self.summary()["measurements"]["top"], gain, 1e-3)
        self.assertLess(self.steps(), 3 * 300)

    def test_a_faint_ringing_that_an_amplifier_shows_is_resolved(self):
        self.deck(TANK + "E1 out 0 in b 1e4\n.tran 2u 20u\n.meas tran top MAX v(out) FROM=18u\n"
                  ".meas tran tenth WHEN v(out)=0 FALL=10")
        self.assert_near(self.summary()["measurements"]["top"], 1, 0.02)
        self.assert_near(self.summary()["measurements"]["tenth"], 9.25e-6, 0.01)

    def test_the_corners_of_another_source_leave_a_tank_its_amplitude(self):
        self.deck("Vramp r 0 PULSE(0 1 0 0.3u 0.3u 0.1u 0.83u)\nRramp r 0 1k\n"
                  "L1 a 0 1u IC=0\nC1 a 0 25.33n IC=1\n.tran 25n 200u UIC")
        run = self.table("tran")
        energy = run["v(a)"][-1] ** 2 + run["i(l1)"][-1] ** 2 * 1e-6 / 25.33e-9
        self.assertLess(abs(math.log(energy)) / (2 * math.pi * 200), 1e-8)  # 1 / Q


class Devices(Bench):
    def write_beam(self, keys, deck):
        self.write_case(
            block((100, 10, 2), (4, 1, 1)),
            f"""physics = ["mechanical"]
            regions.body = {{ material = "rod" }}
            supports = [{{ on = {{ x = 0 }}, fix = "xyz" }}]
            {keys}
            [materials.rod]
            young = 160e9
            poisson = 0
            density = 2500
            [output]
            fields = []
            """,
            deck,
        )

    def test_a_clock_costs_one_factorisation_for_each_step_length(self):
        self.write_beam(
            """pins = ["beam", "wall"]
            ports.beam = { type = "electrode", on = { z = 0 } }
            ports.wall = { type = "plane", facing = "beam", direction = [0, 0, -1], gap = 2 }""",
            """Vstep wall 0 PULSE(0 1 2u 20n 20n 1.98u 4u)
            X1 sum wall d
            Csum sum 0 1p
            Vreset reset 0 PULSE(0 1 0.2u 20n 20n 1.5u 4u)
            Sreset sum 0 reset 0 switch
            .model switch SW(vt=0.5 ron=1k roff=1e13)
            .tran 0.2u 40u
            .meas tran reading FIND v(sum) AT=39.8u""",
        )
        self.curie("run", "case.toml")
        own = 8.8541878128e-12 * 1e-9 / 2e-6
        self.assert_near(self.summary()["measurements"]["reading"], own / (own + 1e-12), 0.01)
        times = self.table("tran")["time"]
        lengths = {f"{b - a:.4g}" for a, b in zip(times, times[1:])}
        self.assertLess(self.summary()["devices"]["x1"]["factorizations"], 2 * len(lengths))

    def test_a_film_that_no_signal_reads_does_not_set_the_step(self):
        self.write_beam(
            """pins = ["shake"]
            films = [{ on = { z = 0 }, gap = 2, viscosity = 18e-6, pressure = 1e5 }]
            ports.beam = { type = "electrode", on = { z = 0 }, value = 0 }
            ports.shake = { type = "acceleration", direction = [0, 0, 1] }
            probes.tip = { quantity = "uz", at = [100, 5, 0] }
            [devices.d.ports.wall]
            type = "plane"
            facing = "beam"
            direction = [0, 0, -1]
            gap = 2
            travel = 0.5
            value = 0
            """,
            "Vshake g 0 SIN(0 2e6 50k 0 0 0 0.5)\nX1 g d\n.tran 0.1u 20u\n.meas tran lowest MIN x1.tip",
        )
        self.curie("run", "case.toml")
        self.assert_near(self.summary()["measurements"]["lowest"], -0.5e-6, 1e-3)
        # The first mode is at 260 kHz and the third at 4.5 MHz: twenty steps to each period of that.
        self.assertLess(self.summary()["analyses"]["tran"]["steps"], 20 * 90)

    def test_heat_that_bends_a_beam_slowly_takes_the_steps_of_the_heat(self):
        self.write("beam.geo", beams.BEAM)
        self.write("case.toml", beams.ACTUATOR.replace("cells = 24", "cells = 4") + "[output]\nframes = 0\n")
        self.write("deck.cir", "Heater\nV1 in 0 SIN(0 1 500)\nX1 in 0 beam\n.tran 20u 2m\n")
        steps = []
        for large in ("false", "true"):
            self.curie("run", "case.toml", "--set", f"devices.beam.large_deflection={large}")
            steps.append(self.summary()["analyses"]["tran"]["steps"])
            failed = [check["name"] for check in self.summary()["checks"] if not check["passed"]]
            self.assertNotIn("energy", failed)
        self.assertLess(steps[1], 1.2 * steps[0])

    def test_a_light_part_that_a_probe_reads_is_resolved(self):
        """A reed on a block 100,000 times its mass, whose slow sway must not hide the reed's ringing."""
        self.write_case(
            """Point(1) = {0, 0, 0};
            a[] = Extrude{0, 10, 0}{ Point{1}; Layers{1}; };
            b[] = Extrude{0, 0, 10}{ Line{a[1]}; Layers{1}; Recombine; };
            soft[] = Extrude{100, 0, 0}{ Surface{b[1]}; Layers{1}; Recombine; };
            heavy[] = Extrude{10, 0, 0}{ Surface{soft[0]}; Layers{1}; Recombine; };
            thread[] = Extrude{100, 0, 0}{ Surface{heavy[0]}; Layers{1}; Recombine; };
            light[] = Extrude{10, 0, 0}{ Surface{thread[0]}; Layers{1}; Recombine; };
            Physical Volume("soft") = {soft[1]};
            Physical Volume("heavy") = {heavy[1]};
            Physical Volume("thread") = {thread[1]};
            Physical Volume("light") = {light[1]};""",
            """physics = ["mechanical"]
            pins = ["sway", "pluck"]
            regions.soft.material = "soft"
            regions.heavy.material = "heavy"
            regions.thread.material = "thread"
            regions.light.material = "light"
            supports = [{ on = { x = 0 }, fix = "x" },
                        { on = ["soft", "heavy", "thread", "light"], fix = "yz" }]
            ports.sway = { type = "force", on = { x = 110 }, direction = [1, 0, 0] }
            ports.pluck = { type = "force", on = { x = 220 }, direction = [1, 0, 0] }
            probes.reed = { quantity = "ux", at = [220, 5, 5] }
            [materials]
            soft = { young = 1e9, poisson = 0, density = 1 }
            heavy = { young = 1e12, poisson = 0, density = 1e9 }
            thread = { young = 1e7, poisson = 0, density = 1e-2 }
            light = { young = 1e12, poisson = 0, density = 1e4 }
            [output]
            fields = []
            """,
            "Vsway s 0 PULSE(0 1m 0 1u)\nVpluck p 0 PULSE(0 1u 100u 10n)\nX1 s p d\n.tran 10u 130u",
        )
        self.curie("run", "case.toml")
        # The reed has 10 N/m and 1e-11 kg, and the block 1000 N/m and 1e-6 kg.
        run = self.table("tran")
        for time, reed in zip(run["time"], run["x1.reed"]):
            sway = 1e-6 * (1 - math.cos(math.sqrt(1e9) * (time - 0.5e-6)))
            pluck = 1e-7 * (1 - math.cos(1e6 * (time - 100e-6))) if time > 100e-6 else 0
            self.assertAlmostEqual(reed, sway + pluck, delta=5e-8)


if __name__ == "__main__":
    unittest.main()
