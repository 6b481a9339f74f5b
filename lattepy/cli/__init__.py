"""The executables. Only this package prints or exits."""
