"""What a customer requires, whether the results show it, and the smallest test that would."""

from analysis.requirements.proof import ProofTest, proof_test
from analysis.requirements.requirement import Requirement
from analysis.requirements.verdict import Margin, Verdict, decide

__all__ = ["Margin", "ProofTest", "Requirement", "Verdict", "decide", "proof_test"]
