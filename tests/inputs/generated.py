"""Files of times with known answers, in every format, that say what they hold in many ways."""

import io
from typing import NamedTuple

import h5py
import numpy as np
from astropy.table import Table
from astropy.time import Time, TimeDelta

NAMES = ["time", "t", "Date and time", "Start of exposure", "Zeit", "Datum und Uhrzeit", "tempo"]
FORMAT_WORDS = {
    "gps": ["gps", "GPS time", "gps_time", "GPS-Zeit"],
    "iso": ["date", "datetime", "Datum"],
    "mjd": ["mjd", "MJD", "Modified Julian Date", "burst MJD", "día juliano modificado"],
    "jd": ["jd", "Julian Date", "jour julien"],
    "unix": ["unix", "Unix time", "posix_time", "Unixzeit"],
}
SCALE_LINES = [
    *("timescale: {small}", "TIMESCALE = {big}", "timesystem: {small}", "TIMESYS = {big}"),
    *("time scale: {big}", "scale: {big}", "times in {big}", "all times are {big}"),
    *("time_system = {big}", "clock: {big}", "Zeitskala: {big}", "heures en {big}", "时间 {big}"),
    "we have converted these to {big}",
]
ZONE_WORDS = ["UTC+2", "Europe/Rome", "local", "CEST", "Ortszeit", "+02:00", "heure de Paris"]
SITE_LINES = [
    *("site: {}", "TELESCOP = {}", "IFO {}", "detector: {}", "observed at {}", "times at {}"),
    *("GPS time at the {}", "times for {}", "Observatorio: {}", "望远镜 {}"),
]
IDLE_LINES = ["run 3", "Größe in mJy", "see Aasi et al. (2014)", "TT Ari", "Flux (counts/second)"]
IDLE_LINES += ["UTC at start", "GPS and UTC"]
REST_NAMES = ["sod", "seconds", "smjd", "Sekunden", "x", "ut_s"]
CONTAINERS = ["text"] * 6 + ["ecsv", "fits", "hdf5", "npy"]


class Case(NamedTuple):
    content: bytes
    gps: np.ndarray  # the true times
    site: str
    options: dict  # format and scale, if the file cannot say them
    kind: str


def written(gps, form, scale):
    """Return GPS times as text in a format and time scale, by astropy.

    The scale may also be "GPS", or "zone" for two hours ahead of UTC.
    """
    time = Time(0, format="gps") + TimeDelta(gps, format="sec")
    shift = {"GPS": -19, "zone": 7200}.get(scale, 0)
    time = getattr(time, {"GPS": "tai", "zone": "utc"}.get(scale, scale.lower()))
    time += TimeDelta(shift, format="sec")
    if form == "gps":
        return [f"{each:.2f}" for each in gps]
    if form == "iso":
        return list(time.iso)
    if form == "unix":
        return [f"{each:.3f}" for each in (time.mjd - 40587) * 86400]
    return [f"{each:.10f}" for each in time.to_value(form, "decimal")]


def generate(rng):
    """Draw a file of times that states its every departure from GPS seconds or UTC at H1."""
    gps = 1.25e9 + np.sort(rng.integers(4 * 10**7, size=rng.integers(2, 6))) + 0.25
    form, container = str(rng.choice(list(FORMAT_WORDS))), str(rng.choice(CONTAINERS))
    scale = "UTC" if form in ("gps", "unix") else rng.choice(["UTC", "TT", "TAI", "GPS", "zone"])
    site = str(rng.choice(["H1", "H1", "L1", "Parkes", "geocentre"]))
    if container == "npy":
        return bare_array(rng, gps)

    heading, lines, kind = str(rng.choice(NAMES + [""] * 2)), [], [container, form]
    options = {}
    if (way := rng.choice(["heading", "comment", "option"])) == "heading":
        heading = str(rng.choice(FORMAT_WORDS[form]))
    elif way == "comment":
        lines.append(str(rng.choice(FORMAT_WORDS[form])))
    elif form not in ("gps", "iso"):
        options["format"] = form
    if scale != "UTC":
        word = str(rng.choice(ZONE_WORDS) if scale == "zone" else scale)
        if rng.random() < 0.5:
            heading = str(rng.choice(["{} ({})", "{} [{}]", "{}_{}"])).format(heading or "t", word)
        else:
            lines.append(str(rng.choice(SCALE_LINES)).format(small=word.lower(), big=word))
    if site != "H1":
        if rng.random() < 0.2:
            heading = f"{heading or 't'}_{site}"
        else:
            lines.append(str(rng.choice(SITE_LINES[:6] + SITE_LINES[6 + (form != "gps") :])))
            lines[-1] = lines[-1].format(site)
    if rng.random() < 0.3:
        lines.insert(0, str(rng.choice(IDLE_LINES)))

    columns = {heading: written(gps, form, str(scale))}
    if form == "mjd" and rng.random() < 0.3:
        days = np.array(columns[heading], float)
        rests = [f"{rest:.3f}" for rest in days % 1 * 86400]
        columns = {heading: [f"{day:.0f}" for day in days // 1], str(rng.choice(REST_NAMES)): rests}
        kind.append("day and seconds")
    elif rng.random() < 0.5:
        columns["flux"] = [f"{flux:.2f}" for flux in rng.uniform(2, 9, gps.size)]
    content = (as_text if container == "text" else as_table)(rng, container, columns, lines)
    return Case(content, gps, site, options, " | ".join([*kind, heading, *lines]))


def bare_array(rng, gps):
    pairs = np.column_stack([gps // 1, gps % 1 * 1e9]).astype(rng.choice(["i8", "f8"]))
    array = [gps, pairs, np.column_stack([gps, rng.uniform(2, 9, gps.size)])][rng.integers(3)]
    np.save(stream := io.BytesIO(), array)
    return Case(stream.getvalue(), gps, "H1", {}, f"npy | {array.dtype} {array.shape[1:]}")


def as_text(rng, _, columns, lines):
    separator = str(rng.choice([",", " ", ";", "\t"]))
    if all(columns) and separator == "," and rng.random() < 0.2:  # notes, with stray quotes
        columns = columns | {
            "note": rng.choice(['"', "ok", '12" dish'], len(next(iter(columns.values()))))
        }
    header = [separator.join(columns)] if all(columns) else []
    if header and rng.random() < 0.2:
        header = [f"# {header[0]}"]
    rows = [separator.join(row) for row in zip(*columns.values(), strict=True)]
    text = "\n".join([*(f"# {line}" for line in lines), *header, *rows, ""])
    return text.encode(str(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))


def as_table(rng, container, columns, lines):
    """Return the bytes of an HDF5, ECSV or FITS table of the columns.

    Lines such as `site: L1` become keywords, and other lines become comments.
    """
    arrays = {
        name or "time": np.array(texts, "S" if ":" in texts[0] else float)
        for name, texts in columns.items()
    }
    pairs = [line.replace(" = ", ": ").partition(": ") for line in lines]
    meta = {key: value for key, _, value in pairs if value}
    comments = [key for key, _, value in pairs if not value]
    stream = io.StringIO() if container == "ecsv" else io.BytesIO()
    if container == "hdf5":
        with h5py.File(stream, "w") as file:
            file.update({name.replace("/", " "): values for name, values in arrays.items()})
            file.attrs.update(meta | {f"note{k}": text for k, text in enumerate(comments)})
        return stream.getvalue()
    if container == "ecsv":
        Table(arrays, meta=meta | {"comments": comments}).write(stream, format="ascii.ecsv")
        return stream.getvalue().encode()

    def plain(text):
        return text.encode("ascii", "replace").decode()

    meta = {f"HIERARCH {plain(key)}": plain(value) for key, value in meta.items()}
    table = Table({plain(name): values for name, values in arrays.items()}, meta=meta)
    table.meta["comments"] = list(map(plain, comments))
    table.write(stream, format="fits")
    return stream.getvalue()
