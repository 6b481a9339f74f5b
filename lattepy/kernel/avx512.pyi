from lattepy.kernel.portable import *  # noqa: F403
