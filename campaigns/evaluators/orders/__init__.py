"""What a customer orders: a rule by name, a verdict, a weld's category, a Haigh diagram, or a curve to design with."""
