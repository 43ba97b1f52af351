"""`convexlab reproduce`, up to where it becomes Snakemake."""

from convexlab.cli.reproduce import command


def test_without_the_extra_it_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    finished = run("reproduce", "--cores", "8")
    assert finished.code == 1
    assert "[workflow]" in finished.errors


def test_it_passes_arguments_on(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # which has no workflow/quick.yaml of its own
    arguments = command.snakemake_arguments(["-n", "--configfile=mine.yaml", "-c2"], quick=True)
    quick_config = str(root / "workflow/quick.yaml")
    assert arguments[2:] == ["-n", "--configfile", quick_config, "mine.yaml", "-c2"]
