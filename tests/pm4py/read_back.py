"""pm4py reads the PNML that `petri convert` writes as the same net.

`cargo xtask test` runs this with PETRI set to the binary and pm4py on PYTHONPATH.
"""

import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

from pm4py.objects.petri_net.importer.variants import pnml
from pm4py.objects.petri_net.obj import InhibitorNet, PetriNet, ResetNet

ODD_NAMES = ["a", "a b", "a_b", "arc", "arc_2", "page", "net", "1", "<&\"'>", "名前", "é"]


def through_pnml(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "net.pnml")
        subprocess.run([os.environ["PETRI"], "convert", "-", path], input=text.encode(), check=True, capture_output=True)
        return pnml.import_net(str(path))


def name(node):
    """The display name, which is the node's old name where that could not be its id."""
    return node.properties["place_name_tag"] if isinstance(node, PetriNet.Place) else node.label


def tokens(marking):
    return {name(place): count for place, count in marking.items()}


def arcs(net):
    return {(isinstance(a.source, PetriNet.Place), name(a.source), name(a.target)): a.weight for a in net.arcs}


class ReadBack(unittest.TestCase):
    def test_random_nets_with_odd_names(self):
        for seed in range(20):
            rng = random.Random(seed)
            places, transitions = rng.sample(ODD_NAMES, rng.randint(1, 6)), rng.sample(ODD_NAMES, rng.randint(1, 6))
            marking = {p: rng.randint(1, 3) for p in places if rng.random() < 0.5}
            pairs = [(p, t) for p in places for t in transitions]
            inputs, outputs = ({pair: rng.randint(1, 3) for pair in pairs if rng.random() < 0.3} for _ in range(2))
            lines = [f"pl {{{p}}} ({marking.get(p, 0)})" for p in places] + [f"tr {{{t}}}" for t in transitions]
            lines += [f"tr {{{t}}} {{{p}}}*{weight} ->" for (p, t), weight in inputs.items()]
            lines += [f"tr {{{t}}} -> {{{p}}}*{weight}" for (p, t), weight in outputs.items()]
            expected = {(True, p, t): w for (p, t), w in inputs.items()} | {(False, t, p): w for (p, t), w in outputs.items()}
            with self.subTest(seed=seed):
                net, initial, _ = through_pnml("\n".join(lines))
                self.assertCountEqual(map(name, net.places), places)
                self.assertCountEqual(map(name, net.transitions), transitions)
                self.assertEqual(tokens(initial), marking)
                self.assertEqual(arcs(net), expected)

    def test_labels_and_final_markings(self):
        apt = '.type LPN\n.places i o\n.transitions t[label="pay"]\n.flows t: {i} -> {2*o}\n.final_markings {2*o}\n'
        net, _, final = through_pnml(apt)
        self.assertEqual([(t.name, t.label) for t in net.transitions], [("t", "pay")])
        self.assertEqual(tokens(final), {"o": 2})

    def test_instances_are_read_once_they_are_unfolded(self):
        text = b"module M(a: place) {\nplace b\ntransition t: a -> 2*b\n}\nplace p = 1\ninstance x = M(p)\n"
        flat = subprocess.run([os.environ["PETRI"], "unfold", "-"], input=text, check=True, capture_output=True)
        net, _, _ = through_pnml(flat.stdout.decode())
        self.assertEqual((len(net.places), sorted(arcs(net).values())), (2, [1, 2]))

    def test_special_arcs_are_not_taken_for_plain_ones(self):
        net, _, _ = through_pnml("tr t p?-1 q** ->\n")
        kinds = {name(arc.source): type(arc) for arc in net.arcs}
        self.assertEqual(kinds, {"p": InhibitorNet.InhibitorArc, "q": ResetNet.ResetArc})


if __name__ == "__main__":
    unittest.main()
