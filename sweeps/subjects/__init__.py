"""What is swept or optimised: named inputs to named outputs, and the compiled programs made of that."""
