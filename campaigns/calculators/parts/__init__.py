"""From specimen to part: notch factors, gear stresses, Locati's estimate and the weakest link."""
