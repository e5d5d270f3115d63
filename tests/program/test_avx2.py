"""What needs a second set of kernels. It is a file of its own so that ctest
says when it is skipped; the unit tests then lack that set too."""

from test_speed import KernelTest


class Avx2(KernelTest):
    def setUp(self):
        super().setUp()
        if "avx2" not in self.supported():
            self.skipTest("this processor lacks AVX2")

    def test_a_mixture_is_named(self):
        self.run_with("avx2", "out", "--shard", "1/2")
        self.run_with("baseline", "other", "--shard", "2/2")
        self.assertEqual(self.run_with("baseline", "out", "--shard", "1/2")[1],
                         "avx2")
        merged = self.mcsim("merge", "out", "other", "--out", "both",
                            "--no-figures")
        self.assertIn("(avx2, baseline)", merged.stderr)
        note, named = self.run_with("baseline", "out")
        self.assertEqual(named, "avx2, baseline")
        self.assertIn("MCSIM_KERNELS=baseline", note)
        self.assertEqual(self.run_with("avx2", "both")[1], "avx2, baseline")
