"""From specimen to part: notch factors, the weakest-link life of a part, and Locati's accelerated estimate."""
