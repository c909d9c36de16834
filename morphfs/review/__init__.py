"""What differs between two distributions, and what that means for their users. No I/O."""
