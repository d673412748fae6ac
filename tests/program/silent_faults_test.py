"""Results that look right and are not: missing noise, idle loads, collapsed states, an ignored bias."""
import math
import unittest

from bench import Bench, block, root_between

BOLTZMANN, EPSILON = 1.380649e-23, 8.8541878128e-12


class Bolometer(Bench):
    """A thermistor that conducts heat well, and loses it to a fluid."""
    CONDUCTANCE, CAPACITY, COLD, SLOPE = 1e-7, 4000 * 700 * 400e-18, 1e5, -2e3

    def expected(self, frequency, amperes):
        """Mather's density of the open-circuit voltage, the impedance, and the working point's voltage."""
        warming = amperes**2 * self.COLD / (self.CONDUCTANCE - amperes**2 * self.SLOPE)
        hot, resistance = 300 + warming, self.COLD + self.SLOPE * warming
        passive = self.CONDUCTANCE + 2j * math.pi * frequency * self.CAPACITY
        feedback = amperes**2 * self.SLOPE
        heat = 4 * BOLTZMANN * self.CONDUCTANCE * (hot**2 + hot * 300 + 300**2) / 3
        density = 4 * BOLTZMANN * hot * resistance * abs(passive) ** 2 + heat * (amperes * self.SLOPE) ** 2
        impedance = resistance * (passive + feedback) / (passive - feedback)
        return math.sqrt(density) / abs(passive - feedback), impedance, amperes * resistance

    def noise(self, deck, **options):
        self.write_case(block((20, 20, 1), (2, 1, 1)), """physics = ["conductive", "thermal"]
            reference_temperature = 300
            pins = ["a", "b"]
            regions.body = { material = "oxide" }
            ports.a = { type = "electrode", on = { x = 0 } }
            ports.b = { type = "electrode", on = { x = 20 } }
            convection = [{ on = { z = 1 }, h = 250 }]
            [materials.oxide]
            density = 4000
            heat_capacity = 700
            thermal_conductivity = 150
            resistivity = 0.1
            resistivity_coefficient = -0.02
            resistivity_temperature = 300""", deck)
        self.curie("run", "case.toml", "--set", "output.frames=0", **options)
        table = self.table("noise")
        return zip(table["frequency"], table["onoise_spectrum"])

    def test_under_a_current(self):
        for frequency, found in self.noise("I1 0 a 4u AC 1\nX1 a 0 d\n.noise V(a) I1 dec 3 0.1 10k", ranks=2):
            self.assert_near(found, self.expected(frequency, 4e-6)[0], 1e-3)

    def test_under_a_voltage(self):
        volts = self.expected(0, 4e-6)[2]
        deck = f"V1 a 0 {volts} AC 1\nX1 a b d\nV2 b 0 0\nH1 out 0 V2 1\n.noise V(out) V1 dec 3 0.1 10k"
        for frequency, found in self.noise(deck):
            density, impedance, _ = self.expected(frequency, 4e-6)
            self.assert_near(found, density / abs(impedance), 1e-3)


class IdleLoads(Bench):
    IDLE = {"series": ("V1 s 0 1\nR1 s p 1k", ["r1"]),
            "row": ("V1 s 0 1\nR1 s m 1k\nL1 m p 1m", ["l1", "r1"]),
            "parallel": ("V1 s 0 1\nR1 s p 1k\nC1 s p 1n", ["r1", "c1"]),
            "under": ("V1 p s 1\nR1 s 0 1k", ["r1"]),
            "after": ("V1 s 0 1\nR1 s m 1k\nR2 m 0 1k\nR3 m p 1k", ["r3"]),
            "watched": ("V1 s 0 1\nR1 s p 1k\nE1 o 0 p 0 2\nR2 o 0 1k", ["r1"]),
            "switch": ("V1 s 0 1\nS1 s p s 0 relay\n.model relay sw", ["s1"]),
            "conductance": ("V1 s 0 1\nG1 s p s p 1m", ["g1"])}
    WORKING = {"source": "V1 p 0 1\nR1 p 0 1k",
               "divider": "V1 s 0 1\nR1 s p 1k\nR2 p 0 1k",
               "filter": "V1 s 0 1\nR1 s p 1k\nC1 p 0 1n",
               "norton": "I1 0 p 1m\nR1 p 0 1k",
               "transformer": "V1 s 0 1\nR1 s m 1\nL1 m 0 1m\nL2 p 0 1m\nK1 L1 L2 0.9",
               "heated": "V1 s 0 300\nR1 s p 1k\nX2 0 0 0 0 p d"}

    @staticmethod
    def instance(name, circuit):
        return f"X{name} t {name}\n.subckt {name} t\n{circuit}\nX1 0 p 0 0 t d\n.ends\n"

    def check(self, deck):
        self.write_case(block((10, 10, 10), (1, 1, 1)), """physics = ["mechanical", "thermal"]
            pins = ["push", "press", "shake", "shine", "sink"]
            regions.body = { material = "silicon" }
            supports = [{ on = { x = 0 }, fix = "xyz" }]
            ports.push = { type = "force", on = { x = 10 }, direction = [1, 0, 0] }
            ports.press = { type = "pressure", on = { x = 10 } }
            ports.shake = { type = "acceleration", direction = [1, 0, 0] }
            ports.shine = { type = "heat_flux", on = { x = 10 } }
            ports.sink = { type = "temperature", on = { x = 0 } }""", deck + "\nVt t 0 300\n.op")
        return self.curie("check", "case.toml").stderr

    def test_a_load_that_no_current_passes_is_named_with_its_pin(self):
        warnings = self.check("".join(self.instance(name, deck) for name, (deck, _) in self.IDLE.items()))
        for name, (_, idle) in self.IDLE.items():
            loads = ", ".join(f"x{name}.{load}" for load in idle)
            self.assertIn(f"pin x{name}.x1.press draws no flow, so {loads} in", warnings)

    def test_every_pure_input(self):
        warnings = self.check("V1 s 0 1\nR1 s p 1k\nX1 p p p p t d")
        for pin in ("push", "press", "shake", "shine"):
            self.assertIn(f"x1.{pin}", warnings)

    def test_a_load_that_sets_the_pin_is_not(self):
        self.assertNotIn("warning", self.check("".join(self.instance(*one) for one in self.WORKING.items())))
        discharge = "R1 p 0 1k\nC1 p 0 1n\n.ic v(p)=1\n.tran 1u 2u\nX1 0 p 0 0 t d"
        self.assertNotIn("warning", self.check(discharge))


class PlateOnAPost(Bench):
    """Without another load, it pulls in at 25.87 V."""

    def post(self, deck, *arguments, command="run", **options):
        self.write("training.cir", "A ramp\nV1 in 0 PWL(0 0 1m 22)\nX1 0 in d\n.tran 10u 1m\n")
        self.write_case(block((20, 20, 50), (1, 1, 2)), """physics = ["mechanical"]
            pins = ["plate", "counter"]
            regions.body = { material = "soft" }
            supports = [{ on = { z = 0 }, fix = "z" }, { on = "body", fix = "xy" }]
            damping = { mass = 2e6 }
            ports.plate = { type = "electrode", on = { z = 50 } }
            ports.counter = { type = "plane", facing = "plate", direction = [0, 0, 1], gap = 1, travel = 0.7 }
            probes.lift = { quantity = "uz", at = [10, 10, 50] }
            models.fast = { type = "reduced", training = "training.cir" }
            [materials.soft]
            young = 1e6
            poisson = 0
            density = 1000""", "X1 0 in d\n" + deck)
        return self.curie(command, "case.toml", "--set", "output.frames=0", *arguments, **options)

    @staticmethod
    def lift(volts):
        return root_between(lambda u: 2e10 * u - EPSILON * volts**2 / (2 * (1e-6 - u) ** 2), 0, 1e-6 / 3)

    def test_a_reduced_model_feels_a_bias_that_starts_from_nothing(self):
        self.post("V1 in 0 DC 20 AC 1 PWL(0 20 1m 20)\n.op\n.dc V1 0 20 10\n.ac lin 1 1 1\n.tran 10u 100u",
                  "--model", "d=fast")
        self.assertGreater(self.summary()["devices"]["x1"]["reduced_steps"], 0)
        for found in self.table("op")["x1.lift"] + self.table("tran")["x1.lift"]:
            self.assert_near(found, self.lift(20), 1e-3)
        for found, volts in zip(self.table("dc")["x1.lift"][1:], (10, 20)):
            self.assert_near(found, self.lift(volts), 1e-3)
        slope = (self.lift(20.001) - self.lift(19.999)) / 0.002
        self.assert_near(self.table("ac")["re(x1.lift)"][0], slope, 1e-3)

    def test_a_reduced_model_feels_the_first_step_of_a_ramp(self):
        self.post("V1 in 0 PWL(0 0 10 20)\n.tran 1 10", "--model", "d=fast")
        run = self.table("tran")
        for found, volts in list(zip(run["x1.lift"], run["v(in)"]))[1:]:
            self.assert_near(found, self.lift(volts), 0.01)

    def test_a_fixed_load_does_not_put_a_trained_bias_out_of_range(self):
        load = 'devices.d.ports.load={ type = "pressure", on = { z = 50 }, value = 6000 }'
        done = self.post("V1 in 0 5\n.op", "--model", "d=fast", "--set", load)
        self.assertNotIn("training range", done.stderr)
        self.assert_near(self.table("op")["x1.lift"][0], -3e-7 + EPSILON * 25 / (2 * 1.3e-6**2) / 2e10, 1e-3)
        self.assert_says(self.post("V1 in 0 28\n.op", "--model", "d=fast", "--set", load), "training range")

    def test_results_beyond_pull_in_say_so(self):
        analyses = "\n.op\n.ac lin 1 1k 1k\n.noise v(in) V1 lin 1 1k 1k"
        self.assert_says(self.post("V1 in 0 30 AC 1" + analyses), "x1 is beyond pull-in", "25.8",
                         ".op is that of the collapsed", ".ac is", ".noise is")
        self.assert_says(self.post("V1 in 0 30\n.op", "-n", "1", command="modes", ranks=2),
                         "beyond pull-in", "modes of the collapsed state")

    def test_a_free_state_and_a_sweep_through_pull_in_do_not(self):
        self.assertNotIn("warning", self.post("V1 in 0 20 AC 1\n.dc V1 0 30 15\n.op\n.ac lin 1 1k 1k").stderr)
        self.assertNotIn("warning", self.post("V1 in 0 20\n.op", "-n", "1", command="modes").stderr)


if __name__ == "__main__":
    unittest.main()
