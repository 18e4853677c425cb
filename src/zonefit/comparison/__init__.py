"""What changed between two sets of coefficients. Not named ``compare``, which would hide the public function."""
