#!/usr/bin/python3
"""The picture, a live plot, and sliders for the noise of the thesis's filters.

Usage: tuner.py [SOURCE [CALIBRATION]], such as v4l2src camera.yaml.
Needs gir1.2-gtk-3.0 and gstreamer1.0-gtk3.
"""
import math
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gst, Gtk  # noqa: E402

SIMULATED = "markertestsrc is-live=true motion=tumble noise=0.1 distance=1"
FILTERS = ("auto", "discrete", "continuous", "rodrigues", "corners",
           "difference")
# Each property's range in powers of ten, and the filters that use it.
SLIDERS = {
    "process-noise": (-4, 2, FILTERS[1:5]),
    "measurement-noise": (-5, -1, FILTERS[1:3]),
    "pixel-noise": (-2, 1, FILTERS[3:5]),
}


class Tuner(Gtk.Window):
    def __init__(self, source: str = SIMULATED, calibration: str = "") -> None:
        super().__init__(title="Angular velocity tuner")
        self.pipeline = Gst.parse_launch(
            f"{source} ! arucodetect ! planarpose name=pose ! "
            "ekfangvel name=filter ! videoconvert ! video/x-raw,format=BGRx ! "
            "poseoverlay ! gtksink name=sink")
        self.pipeline.get_by_name("pose").props.calibration = calibration
        self.filter = self.pipeline.get_by_name("filter")
        self.status = Gtk.Label(label="No marker yet", xalign=0)
        self.sliders = {name: self.make_slider(name) for name in SLIDERS}
        self.chooser = self.make_chooser()
        self.add(self.lay_out())

        self.bus = self.pipeline.get_bus()
        self.bus.add_signal_watch()
        self.bus.connect("message", self.on_message)

    def make_slider(self, name: str) -> Gtk.Scale:
        low, high, _ = SLIDERS[name]
        slider = Gtk.Scale.new_with_range(
            Gtk.Orientation.HORIZONTAL, low, high, 0.01)
        slider.set_hexpand(True)

        # The far left stands for 0, which leaves the value to the element.
        def value(power: float) -> float:
            return math.pow(10, power) if power > low else 0

        slider.set_value(math.log10(self.filter.get_property(name) or 1e-9))
        slider.connect("format-value", lambda _, power:
                       f"{value(power):.2g}" if value(power) else "0")
        slider.connect("value-changed", lambda _: self.filter.set_property(
            name, value(slider.get_value())))
        return slider

    def make_chooser(self) -> Gtk.ComboBoxText:
        chooser = Gtk.ComboBoxText()
        for name in FILTERS:
            chooser.append(name, name)
        chooser.connect("changed", self.on_filter_chosen)
        chooser.set_active_id("discrete")
        return chooser

    def lay_out(self) -> Gtk.Grid:
        grid = Gtk.Grid(column_spacing=12, row_spacing=6, margin=12)
        picture = self.pipeline.get_by_name("sink").props.widget
        picture.set_size_request(640, 480)
        picture.set_vexpand(True)
        grid.attach(picture, 0, 0, 2, 1)
        rows = {"filter": self.chooser, **self.sliders, "rate": self.status}
        for row, (name, widget) in enumerate(rows.items(), 1):
            grid.attach(Gtk.Label(label=name, xalign=1), 0, row, 1, 1)
            grid.attach(widget, 1, row, 1, 1)
        return grid

    def on_filter_chosen(self, chooser: Gtk.ComboBoxText) -> None:
        chosen = chooser.get_active_id()
        Gst.util_set_object_arg(self.filter, "filter", chosen)
        for name, slider in self.sliders.items():
            slider.set_sensitive(chosen in SLIDERS[name][2])

    def on_message(self, bus: Gst.Bus, message: Gst.Message) -> None:
        if message.type == Gst.MessageType.ERROR:
            self.status.set_text(message.parse_error()[0].message)
        elif message.has_name("angular-velocity"):
            fields = message.get_structure()
            rate = fields.get_value("degrees-per-second")
            sigma = math.degrees(fields.get_value("sigma"))
            self.status.set_text(f"{rate:.2f} ± {sigma:.2f} deg/s")

    def start(self) -> None:
        self.show_all()
        self.pipeline.set_state(Gst.State.PLAYING)

    def stop(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)


def main() -> None:
    Gst.init(None)
    tuner = Tuner(*sys.argv[1:])
    tuner.connect("delete-event", lambda *_: tuner.stop())
    tuner.connect("destroy", Gtk.main_quit)
    tuner.start()
    Gtk.main()


if __name__ == "__main__":
    main()
