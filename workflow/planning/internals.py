"""Every use of a part of Snakemake that its manual does not describe.

pyproject.toml bounds Snakemake's version to those with which this module is tested.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from logging import LogRecord
from pathlib import Path
from typing import Any

from snakemake.dag import DAG

Workflow = Any  # Snakemake's

_CLOCK_SLACK_S = 1  # a copy or an archive may keep whole seconds only


@dataclass(frozen=True)
class Rule:
    """What planning needs to know of a rule. Its paths may hold {wildcards}."""

    name: str
    settings: frozenset[str]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    logs: tuple[str, ...]

    @property
    def has_wildcards(self) -> bool:
        return any("{" in path for path in self.outputs)

    def writes(self, path: str) -> bool:
        return any(re.fullmatch(as_regex(output), path) for output in self.outputs)


def as_regex(pattern: str) -> str:
    return "[^/]+".join(map(re.escape, re.split(r"\{\w+\}", pattern)))


def rules_of(workflow: Workflow) -> list[Rule]:
    return [
        Rule(
            name=rule.name,
            settings=frozenset(rule.params.keys()),
            inputs=tuple(str(path) for path in rule.input if not callable(path)),
            outputs=tuple(map(str, rule.output)),
            logs=tuple(map(str, rule.log)),
        )
        for rule in workflow.rules
    ]


def forget(workflow: Workflow, rules: Iterable[Rule]) -> None:
    """Their outputs become plain files, which other rules can read and none can write."""
    for rule in rules:
        del workflow._rules[rule.name]


def translate_names(
    workflow: Workflow, target: Callable[[str], list[str]], rule: Callable[[str], str]
) -> None:
    """Rewrite the command's targets, and the names after --forcerun, --until and --omit-from."""
    prepare = workflow._prepare_dag

    def prepare_translated(*arguments: Any, **options: Any) -> None:
        asked = workflow.dag_settings
        asked.targets = frozenset(path for name in asked.targets for path in target(name))
        for option in ("forcerun", "until", "omit_from"):
            setattr(asked, option, frozenset(map(rule, getattr(asked, option))))
        prepare(*arguments, **options)

    if is_the_users_command(workflow):
        workflow._prepare_dag = prepare_translated


def use_rules(
    workflow: Workflow,
    snakefile: Path,
    rules: Sequence[Rule],
    *,
    prefix: str,
    config: Mapping[str, Any],
    moved: Mapping[str, str],
) -> None:
    """`module` and `use rule`, whose syntax takes no computed list of rules."""
    module = f"module_of_{prefix}"  # it becomes a global, and must hide no other
    workflow.module(module, snakefile, config=config, replace_prefix=moved)
    names = [rule.name for rule in rules]
    workflow.userule(names, from_module=module, name_modifier=f"{prefix}*")(lambda: None)


def typed_settings(workflow: Workflow) -> dict[str, str]:
    """What followed --config, as typed: Snakemake reads a run named nan or True as a value."""
    pairs = (argument.partition("=") for argument in workflow.config_settings.config_args or ())
    return {key.lower(): value for key, _, value in pairs}


def is_the_users_command(workflow: Workflow) -> bool:
    """As against one job of it, for which a cluster's node reads the Snakefile again."""
    return bool(workflow.is_main_process)


def cores(workflow: Workflow) -> int:
    return workflow.resource_settings.cores or 1


def event_of(record: LogRecord) -> str:
    return str(getattr(record, "event", ""))


def finished_rule(record: LogRecord) -> str:
    """Of a `job_finished` event."""
    return record.getMessage().rpartition("Rule: ")[2].rstrip(")")


def jobs_done_and_total(record: LogRecord) -> tuple[int, int]:
    """Of a `progress` event."""
    return vars(record)["done"], vars(record)["total"]


@dataclass
class Outputs:
    """The outputs of the command's jobs, filled in once Snakemake has planned it."""

    asked_for: set[str] = field(default_factory=set)
    outdated: set[str] = field(default_factory=set)


OUTPUTS = Outputs()


def remake_what_is_in_doubt(
    workflow: Workflow,
    is_current: Mapping[str, Callable[[], bool]],
    before_a_report: Callable[[], None],
) -> None:
    """Have Snakemake trust a file only if it saw that very file made.

    By itself it trusts one of which it has no record, and one that has been replaced since its
    record, as by `git checkout`. A rule named in `is_current` reads files that are not among its
    inputs: that function judges its output, in place of Snakemake's comparison of input lists.
    """
    if not is_the_users_command(workflow):
        return
    plan, create_report = DAG.update_needrun, workflow.create_report
    reporting = False

    def is_in_doubt(job: Any) -> bool:
        if not all(_was_seen_made(workflow, path) for path in job.output):
            return True
        return job.rule.name in is_current and not is_current[job.rule.name]()

    async def plan_with_doubt(dag: Any, *arguments: Any, **options: Any) -> None:
        if OUTPUTS.asked_for:  # it plans again as jobs finish
            return await plan(dag, *arguments, **options)
        _overlook_input_lists(workflow, is_current)
        for job in filter(is_in_doubt, dag.jobs):
            if any(map(os.path.exists, job.output)):  # or else it has a plainer reason to give
                dag.forcefiles.update(job.output)
        await plan(dag, *arguments, **options)
        OUTPUTS.asked_for.update(str(path) for job in dag.jobs for path in job.output)
        OUTPUTS.outdated.update(str(path) for job in dag.needrun_jobs() for path in job.output)
        if reporting:
            before_a_report()
        return None

    def create_noted_report(*arguments: Any, **options: Any) -> None:
        nonlocal reporting
        reporting = True
        create_report(*arguments, **options)

    DAG.update_needrun, workflow.create_report = plan_with_doubt, create_noted_report


def _was_seen_made(workflow: Workflow, path: str) -> bool:
    record, file = workflow.persistence.metadata(path), Path(path)
    if file.is_dir():
        file /= ".snakemake_timestamp"
    if record is None or record.endtime is None or not file.exists():
        return False
    return bool(abs(file.stat().st_mtime - record.endtime) <= _CLOCK_SLACK_S)


def _overlook_input_lists(workflow: Workflow, rule_names: Iterable[str]) -> None:
    input_changed = workflow.persistence.input_changed

    def input_changed_unless_overlooked(job: Any, file: Any = None) -> Any:
        return [] if job.rule.name in rule_names else input_changed(job, file)

    workflow.persistence.input_changed = input_changed_unless_overlooked
