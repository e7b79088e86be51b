"""What the commands of `stock` and `expedite` share: from checked options to a plan with its proof."""
