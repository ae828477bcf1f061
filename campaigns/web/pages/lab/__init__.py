"""The lab at a glance, and its registers: materials, designs, specimens and rigs."""
