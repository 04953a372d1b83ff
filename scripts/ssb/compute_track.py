"""Compute the detector's track: its position and Einstein delay at every timestamp."""

from common.job import Job, run
from common.sky import paper_observer, stamps


def main(job: Job) -> None:
    observer, gps = paper_observer(job.settings), stamps(job.settings)
    observer.check(gps)
    track = observer.track(gps)
    names = "gps", "position", "from_sun", "einstein"
    job.save(job.output[0], "track", {name: getattr(track, name) for name in names})


if __name__ == "__main__":
    run(main)
