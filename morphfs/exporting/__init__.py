"""Write a distribution out. Not `export`, which would hide the function of that name."""
