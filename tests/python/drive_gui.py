# SPDX-License-Identifier: GPL-3.0-or-later
"""Works the controls of a compiled live example: drive_gui.py SCRIPT [SCREENSHOT]."""
import json
import runpy
import sys
from pathlib import Path

from PyQt5 import Qt

from harness import wait_until

application = Qt.QApplication([])
script = Path(sys.argv[1])
compiled = runpy.run_path(str(script))
window = compiled[script.stem]()
modem = getattr(window, "rx", None) or window.decoder
compiled["snippets_main_after_init"](window)
window.start()
window.show()


def until(condition):
    wait_until(lambda: application.processEvents() or condition())


def until_more(key, count):
    goal = modem.stats()[key] + count
    until(lambda: modem.stats()[key] >= goal)
    return modem.stats()


until_more("packets_ok", 45)
until(lambda: window.constellation.nitems_read(0) > 0 and window.rates.nitems_read(0) > 40)
if sys.argv[2:]:
    until_more("packets_ok", 60)
    window.grab().save(sys.argv[2])
seen = [modem.stats()]
window.set_snr(5)
window.set_doppler(1)
window.set_offset(-3)
window.set_alpha(0.0)
# Once the first of these is over, no packet is left from before the change.
seen += [until_more("packets_failed", 20), until_more("packets_failed", 40)]
window.stop()
window.wait()
print(json.dumps(seen))
