"""No module imports itself through others, even by an import inside a function."""

from graphlib import TopologicalSorter

import grimp


def imports(with_type_checking):
    graph = grimp.build_graph(
        "vanecycle", exclude_type_checking_imports=not with_type_checking, cache_dir=None
    )
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def test_no_import_circle_at_run_time():
    graph = imports(with_type_checking=False)
    assert "vanecycle.features.sweep.run" in graph["vanecycle.api"]  # a late import is seen
    TopologicalSorter(graph).prepare()  # its error names the modules of any circle


def test_no_import_circle_for_type_checking_above_the_studies():
    below = tuple(f"vanecycle.{name}" for name in ("studies", "systems", "components", "solvers"))
    graph = imports(with_type_checking=True)
    TopologicalSorter({name: graph[name] for name in graph if not name.startswith(below)}).prepare()
