"""From a task to the arrays of the kernel, and from its tables back to rules."""
