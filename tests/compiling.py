import jaxbearing as jb


def quick_options():
    """Compiling is nearly all of most tests' time, and each program runs only a few times."""
    return jb.compiler_options(quick=True)
