"""The files that a build makes under its config, as the rules list them."""

from dataclasses import dataclass

from sparsetrack.study.pipeline.build import Build
from sparsetrack.study.settings.schema import PUBLISHED

FIGURE: tuple[str, ...] = ("pdf", "png")
TABLE: tuple[str, ...] = ("csv", "tex", "json")

_FIGURES = (
    *("tracking", "errors", "regret", "regimes", "horizon", "collapse", "losses"),
    *("recovery", "jumps", "record", "nile"),
)
_TABLES = (
    *("mse", "readings", "bounds", "counterexamples", "batch", "claims"),
    *("transfer", "overview", "everyone", "grids"),
)
_EVIDENCE = (
    *("readings", "counterexamples", "regimes", "horizon", "batch"),
    *("alignment", "lemmas", "lengths", "jump_losses"),
    *("floor", "bound_powers", "formula", "transfer", "offline"),
    *("recovery", "recovery_lengths", "recovery_orders", "recovery_noisy"),
)
_OTHER_AUDIT = ("frobenius.csv", "record.csv", "regimes.npz", "horizon.npz", "floor.npz")


@dataclass(frozen=True)
class Results:
    build: Build

    def _files(self, stem: str, forms: tuple[str, ...]) -> list[str]:
        return [self.build.path(f"{stem}.{form}") for form in forms]

    def _optional(self) -> list[tuple[str, tuple[str, ...], bool]]:
        """Return each figure and table that a config may lack, and whether this one has it."""
        build = self.build
        network = bool(build.shared("network"))
        found = [
            ("figures/sweeps", FIGURE, bool(build.shared("sweeps"))),
            ("figures/network", FIGURE, network),
            ("tables/network", TABLE, network),
        ]
        for study, experiment in build.studies.items():
            named, has_section = study != PUBLISHED, study != PUBLISHED and build.has_section(study)
            compared = named and build.about(study)["compared"]
            speed_shown = compared and (has_section or study in build.shared("comparison")[:1])
            found += [
                (
                    f"figures/{'sweep' if experiment.sweep else 'study'}-{study}",
                    FIGURE,
                    has_section,
                ),
                (f"tables/summary-{study}", TABLE, named),
                (f"tables/paired-{study}", TABLE, compared),
                (f"tables/fair-{study}", TABLE, compared),
                (f"timings/speed-{study}", FIGURE, speed_shown),
                (f"timings/table-{study}", TABLE, not named),
            ]
        return found

    def left_out(self) -> list[str]:
        """Return the figures and tables that the article does not show under this config."""
        stems = [(stem, forms) for stem, forms, shown in self._optional() if not shown]
        return [file for stem in stems for file in self._files(*stem)]

    def figures_and_tables(self) -> list[str]:
        stems = [(f"figures/{name}", FIGURE) for name in _FIGURES]
        stems += [(f"tables/{name}", TABLE) for name in _TABLES]
        stems += [("audit/nile", ("csv", "json"))]
        stems += [(stem, forms) for stem, forms, shown in self._optional() if shown]
        return [file for stem in stems for file in self._files(*stem)]

    def compared_tables(self) -> list[str]:
        """Return the CSV files that `verify` compares. It reads the claims as their verdicts."""
        folder, claims = self.build.path("tables") + "/", self.build.path("tables/claims.csv")
        tables = [file for file in self.figures_and_tables() if file.startswith(folder)]
        return [file for file in tables if file.endswith(".csv") and file != claims]

    def evidence(self) -> dict[str, str]:
        """Return the tables on which the claims are judged, by name."""
        tables = {name: self.build.path(f"audit/{name}.csv") for name in _EVIDENCE}
        return tables | {"runs": self.build.path(f"{PUBLISHED}/runs.csv")}

    def notebooks(self) -> list[str]:
        stems = ("notebooks/reproduction", "notebooks/sunspots")
        return [file for stem in stems for file in self._files(stem, ("ipynb", "html"))]

    def repeatable(self) -> list[str]:
        """Return the results that every build on one machine makes alike, byte for byte."""
        timed, data = self.build.path("timings") + "/", self.build.data()
        return [
            *data,
            *(file for file in self.evidence().values() if file not in data),
            *(self.build.path(f"audit/{name}") for name in _OTHER_AUDIT),
            *(file for file in self.figures_and_tables() if not file.startswith(timed)),
            *self.notebooks(),
            *map(self.build.path, ("numbers.json", "numbers.tex", "claims.csv")),
        ]

    def everything(self) -> list[str]:
        """Return every file that one of our rules can make."""
        files = [*self.repeatable(), *self.figures_and_tables(), *self.left_out()]
        for study in self.build.studies:
            files += self.build.batches(study, "metrics", "csv")
            files.append(self.build.path(f"timings/{study}.csv"))
        return [*files, *map(self.build.path, ("paper.pdf", "manifest.json"))]
