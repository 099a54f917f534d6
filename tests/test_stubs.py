# SPDX-License-Identifier: GPL-3.0-or-later
import ast
import re
from pathlib import Path

import pytest
from gnuradio.ngma import _native, _native_blocks

PACKAGE = Path(__file__).parents[1] / "python/ngma"


def compare(stub, actual):
    members = {}
    for node in stub.body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            members[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            members[node.target.id] = node
    public = {name for name in members if not name.startswith("_")}
    assert public == {name for name in vars(actual) if not name.startswith("_")}
    for name, node in members.items():
        if isinstance(node, ast.ClassDef):
            compare(node, getattr(actual, name))
        elif isinstance(node, ast.FunctionDef) and name != "_builtin":
            signature = getattr(actual, name).__doc__.splitlines()[0]
            arguments = re.findall(r"[(,] ?(\w+): ", signature)
            assert [
                argument.arg for argument in node.args.args + node.args.kwonlyargs
            ] == arguments, signature


@pytest.mark.parametrize("extension", [_native, _native_blocks])
def test_the_stubs_have_the_names_and_arguments_of_the_bindings(extension):
    name = extension.__name__.rpartition(".")[2]
    compare(ast.parse((PACKAGE / f"{name}.pyi").read_text()), extension)
