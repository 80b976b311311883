"""The server's own answers: what it refuses, and what each change does."""

import io
import json
import zipfile
from pathlib import Path

import psutil
import pytest
from browsing import Server
from helpers import BASS, SAMPLES, TUNE, played, sound

import scorify
from scorify.formats.project.reader import read_project
from scorify.server.app import LARGEST_CHANGE_BYTES, LARGEST_UPLOAD_BYTES
from scorify.server.take_data import DOWNLOADS

OPENINGS = {
    "pdf": b"%PDF",
    "musicxml": b"<?xml",
    "mxl": b"PK",
    "mid": b"MThd",
    "png": b"\x89PNG",
    "svg": b"<svg",
    "html": b"<!DOCTYPE html>",
    "csv": b"onset_s",
    "txt": b"part",
    "scorify": b"PK",
}


@pytest.fixture(scope="module")
def duet(server, duet_wav):
    return server.upload(duet_wav.read_bytes(), "duet.wav")[0]


@pytest.fixture
def change(server, duet):
    """Changes the duet. Afterwards, all is undone."""

    def send(action, **details):
        return server.ask(f"{duet}/changes", {"action": action, **details})

    yield send
    while send("undo")["canUndo"]:
        pass


def test_it_listens_on_the_loopback_address_alone(server):
    server.request("")
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {own.laddr.ip for own in sockets} == {"127.0.0.1"}


@pytest.mark.parametrize("path", ["/", "/takes", "/wrong/takes", "/%C3%A9/", "/assets/page.js"])
def test_the_token_is_needed(server, path):
    status, body = server.request(path)
    assert (status, b"scorify serve" in body, server.parts.path.encode() in body) == (
        403,
        True,
        False,
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "scores.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "https://scores.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused_even_with_the_token(server, duet, headers):
    assert server.request("takes", headers=headers)[0] == 403
    assert server.request(duet, method="DELETE", headers=headers)[0] == 403
    assert server.request(duet, headers={"Origin": f"http://{server.parts.netloc}"})[0] == 200


@pytest.mark.parametrize(
    "path",
    ["assets/../review.py", "assets/%2e%2e/review.py", "takes/../view", "takes/%2e%2e/source"],
)
def test_no_address_leads_out_of_the_folder(server, path):
    server.takes.mkdir(parents=True, exist_ok=True)
    for name in ("name.txt", "source.txt"):
        (server.takes.parent / name).write_text("This is not a take.")
    assert server.request(path)[0] == 404
    server.request("takes/%2e%2e", method="DELETE")
    assert (server.takes.parent / "name.txt").exists()


def test_a_file_s_name_is_only_text(server, tune_wav):
    before = set(server.takes.parent.parent.rglob("*"))
    take, failure = server.upload(tune_wav.read_bytes(), "../../out.side/../x")
    made = set(server.takes.parent.parent.rglob("*")) - before
    assert failure is None
    assert all(path.is_relative_to(server.takes.parent / take) for path in made)


def test_neither_a_setting_nor_an_uploaded_project_can_name_a_file(
    server, change, tune_wav, tmp_path
):
    assert "cannot set 'model'" in change("settings", values={"model": str(tune_wav)})["error"]
    scorify.transcribe(tune_wav).save(tmp_path / "tune.scorify")
    take, _ = server.upload((tmp_path / "tune.scorify").read_bytes(), "tune.scorify")
    view = server.ask(f"{take}/view")
    assert (len(view["notes"]), view["sounds"]) == (len(played(TUNE)), [])
    assert "no sound" in view["warnings"][0]
    assert server.request(f"{take}/sounds/0")[0] == 404
    with pytest.warns(scorify.ScorifyWarning):
        assert read_project(server.takes.parent / take / "take.scorify").recording.place is None


def test_an_upload_over_the_limit_is_refused_and_leaves_nothing(server, duet):
    before = set(server.takes.iterdir())
    too_long = {"Content-Length": str(LARGEST_UPLOAD_BYTES + 1)}
    status, body = server.request("takes?name=long.wav", b"", headers=too_long)
    assert (status, "larger than 2 GB" in json.loads(body)["error"]) == (413, True)
    assert set(server.takes.iterdir()) == before
    # A body that does not state its length is counted as it comes.
    assert (
        server.request(f"{duet}/changes", iter([b" " * (LARGEST_CHANGE_BYTES // 2 + 1)] * 2))[0]
        == 413
    )


@pytest.mark.parametrize(
    "name, content", [("empty.wav", b""), ("bad.mid", b"MThd"), ("bad.scorify", b"PK")]
)
def test_a_bad_file_gets_the_command_line_s_sentence(server, cli, name, content):
    Path(name).write_bytes(content)
    take, failure = server.upload(content, name)
    assert cli("transcribe", name).err == f"Error: {failure}\n"
    assert server.request(f"{take}/source") == (200, content)


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        '{"action": 3}',
        '{"action": "transpose"}',
        '{"action": "settings", "values": 3}',
        '{"action": "pitch", "notes": [1], "semitones": "up"}',
        '{"action": "tap", "timesS": []}',
        '{"action": "tap", "timesS": [1e9]}',
        '{"action": "draw", "startS": NaN, "endS": 1, "midi": 60}',
        '{"action": "settings", "values": {"key": "H#"}}',
        '{"action": "delete", "notes": [999]}',
        '{"action": "length", "notes": [1], "quarters": "1/0"}',
        '{"action": "length", "notes": [1], "quarters": "-1"}',
        '{"action": "length", "notes": [1], "quarters": "1/11"}',
        '{"action": "part", "notes": [1], "part": 7}',
        '{"action": "chord", "atS": 1, "text": "<b>"}',
        '{"action": "chord", "atS": 1e6, "text": "C"}',
        '{"action": "draw", "startS": 1e6, "endS": 1, "midi": 60}',
        '{"action": "state", "piece": 3, "values": {}}',
        '{"action": "state", "piece": 0, "values": {"model": "x"}}',
        '{"action": "choose reading", "piece": 0, "time": "4/4", "linesS": [2, 1]}',
    ],
)
def test_a_change_that_makes_no_sense_changes_nothing(server, duet, body):
    project = server.takes.parent / duet / "take.scorify"
    before = project.read_bytes()
    assert server.request(f"{duet}/changes", body)[0] == 400
    assert project.read_bytes() == before


def test_deleting_during_the_listening_leaves_nothing(server, tmp_path):
    scorify.write_audio(sound(played(f"{TUNE} " * 30)), tmp_path / "long.wav")
    take = (
        "takes/"
        + json.loads(
            server.request("takes?name=long.wav", (tmp_path / "long.wav").read_bytes())[1]
        )["id"]
    )
    assert not server.ask(take)["isReady"]
    server.request(take, method="DELETE")
    assert (server.request(take)[0], (server.takes.parent / take).exists()) == (404, False)


def test_every_format_can_be_downloaded(server, duet, duet_wav):
    assert OPENINGS.keys() == DOWNLOADS.keys()
    for extension, opening in OPENINGS.items():
        assert opening in server.request(f"{duet}/files/{extension}")[1][:60], extension
    assert server.request(f"{duet}/source")[1] == duet_wav.read_bytes()
    assert server.request(f"{duet}/sounds/0", headers={"Range": "bytes=0-3"}) == (206, b"RIFF")


def test_several_pages_come_as_one_archive(server):
    rows = "".join(f"{n.onset_s},{n.offset_s},{n.midi}\n" for n in played(f"{TUNE} " * 24))
    take, _ = server.upload(f"onset_s,offset_s,midi\n{rows}".encode(), "long.csv")
    archive = zipfile.ZipFile(io.BytesIO(server.request(f"{take}/files/svg")[1]))
    assert archive.namelist()[:2] == ["page-1.svg", "page-2.svg"]


def test_a_note_goes_to_the_other_part_and_stays_there_in_another_metre(change):
    first = change("settings", values={"instrument": ["clarinet", "auto"]})["notes"]
    note = next(note for note in first if note["part"] == 1)
    change("part", notes=[note["id"]], part=0)
    view = change("settings", values={"time": "3/4", "key": "D"})
    assert [n["part"] for n in view["notes"] if n["midi"] == note["midi"]] == [0, 1]
    assert len(view["notes"]) == len(played(TUNE) + played(BASS))
    assert view["parts"][0]["name"] == "Clarinet"


def test_halving_and_doubling(change):
    def tempo(view):
        return next(text for topic, text, _ in view["decisions"] if topic == "Tempo").split()[0]

    assert tempo(change("settings", values={"time": "4/4"})) == "100"
    assert tempo(change("scale values", piece=0, doubles=False)) == "50"
    assert tempo(change("scale values", piece=0, doubles=True)) == "100"
    tapped = change("tap", timesS=[0.3, 2.7, 5.1])
    halved = change("scale values", piece=0, doubles=False)
    assert (halved["pieces"][0]["decided"]["time"], tempo(halved)) == ("2/4", "50")
    assert halved["grid"]["barsS"] == pytest.approx(tapped["grid"]["barsS"], abs=0.05)


def test_a_file_that_is_named_at_the_start(tmp_path):
    """A recording is the same take each time, and a project is mended where it lies."""
    title = {"action": "settings", "values": {"title": "Mine"}}
    scorify.transcribe(SAMPLES / "twinkle.musicxml").save(project := tmp_path / "own.scorify")
    for source, was in (
        (SAMPLES / "minuet.musicxml", "minuet"),
        (SAMPLES / "minuet.musicxml", "Mine"),
        (project, "twinkle"),
    ):
        with Server(tmp_path, source) as server:
            server.opened(take := f"takes/{server.parts.fragment}")
            assert server.ask(f"{take}/view")["title"] == was
            server.ask(f"{take}/changes", title)
            if source == project:
                server.request(take, method="DELETE")
    assert read_project(project).settings.title == "Mine"
