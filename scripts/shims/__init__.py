"""Generated libraries, each with one refactoring and with clients that were written before it."""
