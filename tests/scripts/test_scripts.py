import shutil
import subprocess

from tests.helpers import ROOT


def test_the_browsers_modules_in_node(require):
    require(node := shutil.which("node"), "Node.js 20 or later")
    files = sorted(map(str, (ROOT / "tests" / "scripts").glob("*.test.mjs")))
    done = subprocess.run([node, "--test", *files], capture_output=True, encoding="utf-8")
    assert files and done.returncode == 0, done.stdout
