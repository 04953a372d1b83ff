"""The detector's track at every time stamp."""

from baryrom.observer.models import make_observer
from common.job import Job, run
from common.sky import stamps


def main(job: Job) -> None:
    settings, gps = job.settings, stamps(job.settings)
    observer = make_observer(settings["site"], settings["ephemeris"], settings["units"], "iers")
    observer.check(float(gps[0]), float(gps[-1]))
    track = vars(observer.track(gps))
    job.save(job.output[0], "track", {name: track[name] for name in track if name != "wavefront"})


if __name__ == "__main__":
    run(main)
