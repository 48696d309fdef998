// Runs pytest on Python 3.14, which npm ships as Pyodide. It has no numpy, so only types are read and tests collected.
// node python314.mjs CHECKOUT SITE_PACKAGES TEST...
import { loadPyodide } from "pyodide";

const [checkout, packages, ...tests] = process.argv.slice(2);
const python = await loadPyodide();
python.mountNodeFS("/checkout", checkout);
python.mountNodeFS("/packages", packages);
python.globals.set("tests", python.toPy(tests));
process.exitCode = python.runPython(`
import os, sys
print("Python", sys.version)
assert sys.version_info >= (3, 14)
sys.dont_write_bytecode = True
sys.path += ["/checkout", "/packages"]
os.chdir("/checkout")
os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
import pytest
int(pytest.main(["-q", "-s", "-p", "no:faulthandler", "-p", "no:cacheprovider", *tests]))
`);
