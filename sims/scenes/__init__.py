"""One module for each scene. Its name is the scene's, and it offers a `SCENE`."""

import pkgutil
from importlib import import_module

from sims.scene import Scene


def scene_names() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]


def scene_class(name: str) -> type[Scene]:
    scene: type[Scene] = import_module(f"{__name__}.{name.replace('-', '_')}").SCENE
    return scene
