"""What people do with the twin and the optimizers.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that `--help` need
not load a compiler.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
