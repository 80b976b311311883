"""No writer drops another's work, no fault locks a take, and nothing is left lying about."""

import http.client
import json
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from browsing import PATIENCE_S, Server, eventually
from helpers import SAMPLES

import scorify
from scorify import ScorifyWarning, pipeline
from scorify.api import transcription
from scorify.formats import locks
from scorify.formats.project.reader import read_project
from scorify.server.library import MOST_OPEN

TUNE_FILE = SAMPLES / "twinkle.musicxml"
FAULT = "Scorify met an unexpected IndexError; the details for a bug report are in "


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder, is_faulty=True) as server:
        yield server


@pytest.fixture
def take(server):
    return server.upload(TUNE_FILE.read_bytes(), "tune.musicxml")[0]


@pytest.fixture
def project(server, take):
    return server.takes.parent / take / "take.scorify"


def choose(server, take, query="", **values):
    return server.ask(f"{take}/changes{query}", {"action": "settings", "values": values})


def key_and_title(path):
    settings = read_project(path).settings
    return str(settings.key), settings.title


def scratch_files(folder):
    return [path for path in folder.glob("scorify-serve-*/*") if path.suffix != ".lock"]


def test_two_servers_keep_each_other_s_changes(folder, server, take, project):
    def delete_notes(own, notes):
        for note in notes:
            assert "error" not in own.ask(
                f"{take}/changes", {"action": "delete", "notes": [note["id"]]}
            )

    with Server(folder) as other:
        notes = other.ask(f"{take}/view")["notes"]
        choose(server, take, key="D")
        assert "Another Scorify changed" in choose(other, take, title="Ours")["warnings"][0]
        assert key_and_title(project) == ("D major", "Ours")
        assert not server.ask(f"{take}/changes", {"action": "undo"})["canRedo"]
        assert key_and_title(project) == ("D major", "Ours")
        with ThreadPoolExecutor() as pool:
            list(pool.map(delete_notes, (server, other), (notes[:3], notes[3:6])))
        assert len(read_project(project).edits) == 6
        other.request(take, method="DELETE")
    assert server.request(f"{take}/view")[0] == 404


def test_the_page_picks_up_the_command_line_s_change(cli, server, take, project):
    assert cli("transcribe", project, "--key", "D", "-o", project).status == 0
    assert server.ask(f"{take}/view")["settings"]["key"] == "D major"
    choose(server, take, title="Ours")
    assert key_and_title(project) == ("D major", "Ours")


def test_the_page_cannot_write_while_the_command_line_works(
    cli, server, take, project, monkeypatch
):
    def meanwhile(*arguments):
        answers.append(choose(server, take, title="Too soon"))
        return pipeline.manuscript_of(*arguments)

    answers = []
    monkeypatch.setattr(transcription, "manuscript_of", meanwhile)
    assert cli("transcribe", project, "--key", "D", "-o", project).status == 0
    assert "Another Scorify is changing" in answers[0]["error"]
    assert key_and_title(project) == ("D major", "tune")


def test_the_command_line_cannot_write_while_another_writer_works(cli, project, monkeypatch):
    monkeypatch.setattr(locks, "WAIT_S", 0)
    before = project.read_bytes()
    with locks.sole_writer(project), ThreadPoolExecutor(1) as pool:
        ran = pool.submit(cli, "transcribe", TUNE_FILE, "-o", project).result()
    assert (ran.status, "Another Scorify is changing" in ran.err) == (1, True)
    assert project.read_bytes() == before


def test_a_program_keeps_what_was_saved_since_it_read_the_project(tmp_path):
    scorify.transcribe(TUNE_FILE).save(path := tmp_path / "tune.scorify")
    slow = scorify.transcribe(path, key="D")
    scorify.transcribe(path, title="Quick").save(path)
    with pytest.warns(ScorifyWarning, match="tune.backup.scorify"):
        slow.save(path)
    slow.save(path)
    assert key_and_title(tmp_path / "tune.backup.scorify") == ("None", "Quick")
    assert len(list(tmp_path.iterdir())) == 2


def test_a_cache_that_cannot_hold_a_lock_does_not_stop_saving(tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("This is no folder.")
    monkeypatch.setattr(locks, "user_cache_path", lambda _: tmp_path / "cache")
    scorify.transcribe(TUNE_FILE, key="D").save(tmp_path / "tune.scorify")
    assert key_and_title(tmp_path / "tune.scorify") == ("D major", "twinkle")


@pytest.mark.parametrize("key", ["F#", "Cb"])
def test_a_change_that_cannot_be_shown_is_a_fault_and_is_not_saved(server, take, project, key):
    choose(server, take, title="Mine")
    before = project.read_bytes()
    assert choose(server, take, key=key)["error"].startswith(FAULT)
    assert project.read_bytes() == before
    assert server.ask(f"{take}/changes", {"action": "undo"})["title"] == "tune"


def test_a_fault_while_a_change_is_worked_out_is_not_blamed_on_the_request(tmp_path, capfd):
    with Server(tmp_path, is_faulty=True) as server:
        take, _ = server.upload(TUNE_FILE.read_bytes(), "tune.musicxml")
        sentence = choose(server, take, key="Gb")["error"]
        assert choose(server, take, key="D")["settings"]["key"] == "D major"
    assert sentence.startswith(FAULT)
    details = Path(sentence.removeprefix(FAULT).removesuffix("."))
    assert "in faulty_with_settings" in details.read_text()
    assert capfd.readouterr().err == f"Error: {sentence}\n"


def test_a_change_whose_later_bars_cannot_be_shown_is_undone(server, take, project):
    choose(server, take, key="D")
    assert choose(server, take, "?sight=0", key="C#")["settings"]["key"] == "C# major"
    assert "was undone" in server.ask(f"{take}/view")["warnings"][0]
    assert key_and_title(project) == ("D major", "tune")


@pytest.mark.parametrize("key", ["F#", "Cb"])
def test_a_stored_take_with_a_fault_opens_and_loses_nothing(server, tmp_path, key):
    scorify.transcribe(TUNE_FILE, key=key, time="2/4").save(tmp_path / "take.scorify")
    home = server.takes / (key.encode().hex() * 4)
    shutil.copytree(tmp_path, home)
    (home / "name.txt").write_text("tune.musicxml")
    stored = (home / "take.scorify").read_bytes()
    take = f"takes/{home.name}"
    assert server.opened(take) is None
    view = server.ask(f"{take}/view")
    assert "without its setting “key”" in view["warnings"][0]
    assert (view["settings"]["time"], view["title"]) == ("2/4", "twinkle")
    assert (home / "take.scorify").read_bytes() == stored
    choose(server, take, key="D")
    assert (home / "take.backup.scorify").read_bytes() == stored


def test_a_damaged_project_is_kept_and_its_take_is_heard_again(server, take, project):
    project.write_bytes(b"Half of it")
    assert "is damaged" in choose(server, take, key="D")["error"]
    server.request(f"{take}/listening", b"")
    assert server.opened(take) is None
    assert project.with_name("take.backup.scorify").read_bytes() == b"Half of it"
    assert key_and_title(project) == ("None", "tune")


def test_a_recording_that_is_sent_twice_is_one_take(server):
    before = len(server.ask("takes")["takes"])
    answers = [server.request(f"takes?name=a.webm&id={'1' * 16}", b"sound") for _ in range(2)]
    assert [json.loads(body) for _, body in answers] == [{"id": "1" * 16}] * 2
    assert server.request("takes?name=a.webm&id=..", b"sound")[0] == 404
    assert len(server.ask("takes")["takes"]) == before + 1


def test_a_take_that_is_not_in_use_is_released_and_opens_again(folder, server, tune_wav):
    take, _ = server.upload(tune_wav.read_bytes(), "tune.wav")
    assert choose(server, take, title="Mine")["canUndo"]
    server.request(f"{take}/spectrogram")
    (picture,) = (path for path in scratch_files(folder) if path.suffix == ".jpg")
    for _ in range(MOST_OPEN):
        server.upload(TUNE_FILE.read_bytes(), "other.musicxml")
    server.ask("takes")
    assert not picture.exists()
    view = server.ask(f"{take}/view")
    assert (view["title"], view["canUndo"]) == ("Mine", True)


def test_the_page_plays_the_passage_that_was_chosen_from_outside(cli, server, tune_wav):
    take, _ = server.upload(tune_wav.read_bytes(), "tune.wav")
    project = server.takes.parent / take / "take.scorify"
    server.request(server.ask(f"{take}/view")["sounds"][0]["url"])
    cli("transcribe", project, "--end", "3", "-o", project)
    Path("now.wav").write_bytes(server.request(server.ask(f"{take}/view")["sounds"][0]["url"])[1])
    assert scorify.read_audio("now.wav").duration_s == pytest.approx(3, abs=0.01)


def test_a_take_is_deleted_while_its_sound_is_in_use(server, tune_wav):
    take, _ = server.upload(tune_wav.read_bytes(), "tune.wav")
    server.request(f"{take}/sounds/0")
    assert server.request(take, method="DELETE")[0] == 200
    assert not (server.takes.parent / take).exists()


def test_a_change_waits_for_a_reader_of_the_project(server, take, project):
    project.with_suffix(".reader").write_text("2")
    assert choose(server, take, key="D")["settings"]["key"] == "D major"
    assert project.with_suffix(".reader").read_text() == "0"
    assert key_and_title(project) == ("D major", "tune")


def test_a_reader_that_stays_is_named_and_the_take_is_as_it_was(server, take, project):
    project.with_suffix(".reader").write_text("1000")
    assert "close it" in choose(server, take, key="D")["error"]
    assert not server.ask(f"{take}/view")["canUndo"]
    assert key_and_title(project) == ("None", "tune")


def test_a_change_to_a_project_whose_folder_has_gone_names_the_folder(tmp_path):
    scorify.transcribe(TUNE_FILE).save(path := tmp_path / "stick" / "tune.scorify")
    with Server(tmp_path, path) as server:
        take = f"takes/{server.parts.fragment}"
        assert server.opened(take) is None
        shutil.rmtree(path.parent)
        assert f"check {path.parent.resolve()}," in choose(server, take, key="D")["error"]
        path.parent.mkdir()
        choose(server, take, key="D")
    assert key_and_title(path) == ("D major", "twinkle")


def test_the_assets_have_their_types_whatever_the_system_says(server):
    for name, wanted in (("page.js", "text/javascript"), ("page.css", "text/css")):
        connection = http.client.HTTPConnection(server.parts.netloc, timeout=PATIENCE_S)
        connection.request("GET", f"{server.parts.path}assets/{name}")
        assert connection.getresponse().headers.get_content_type() == wanted
        connection.close()


def busy_with_a_sound_and_an_upload(server, tune_wav):
    """The connection of the upload, which has sent only a part."""
    take, _ = server.upload(tune_wav.read_bytes(), "tune.wav")
    server.request(f"{take}/sounds/0")
    connection = http.client.HTTPConnection(server.parts.netloc, timeout=PATIENCE_S)
    path = f"{server.parts.path}takes?name=long.wav"
    connection.request("POST", path, b"RIFF", {"Content-Length": "1000"})
    eventually(lambda: len(list(server.takes.glob("*/source.wav"))) == 2)
    return connection


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows does not have this signal.")
def test_closing_the_terminal_leaves_only_whole_takes(tune_wav, tmp_path):
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests may run under nohup.
    with Server(tmp_path) as server:
        signal.signal(signal.SIGHUP, before)
        connection = busy_with_a_sound_and_an_upload(server, tune_wav)
        server.process.send_signal(signal.SIGHUP)
        server.process.wait(PATIENCE_S)
    connection.close()
    assert (scratch_files(tmp_path), len(list(server.takes.iterdir()))) == ([], 1)


def test_a_start_clears_up_after_a_killed_server_and_not_after_a_running_one(tune_wav, tmp_path):
    with Server(tmp_path) as server:
        connection = busy_with_a_sound_and_an_upload(server, tune_wav)
        with Server(tmp_path):
            assert (len(scratch_files(tmp_path)), len(list(server.takes.iterdir()))) == (1, 2)
    connection.close()
    with Server(tmp_path):
        assert (scratch_files(tmp_path), len(list(server.takes.iterdir()))) == ([], 1)
