import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from typer.testing import CliRunner

from tallpole import InputError
from tallpole.cli import app
from tallpole.reports.files import check_target, whole_file

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX modes, links and pipes")


def write(path, text="new"):
    check_target(path)
    with whole_file(path) as scratch:
        scratch.write_text(text)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    return tmp_path / "old.csv"


@pytest.mark.parametrize("wanted", [0o600, 0o640, 0o666])
def test_a_replaced_file_keeps_its_mode_but_not_its_date(old, wanted):
    old.chmod(wanted)
    os.utime(old, (0, 0))
    with whole_file(old) as scratch:
        scratch.write_text("new")
        assert mode(scratch) == 0o600
    assert (old.read_text(), mode(old)) == ("new", wanted) and old.stat().st_mtime > 0


def test_a_replaced_file_keeps_its_owner(old):
    try:
        os.chown(old, 1234, 5678)
    except OSError:
        pytest.skip("this user cannot give a file away")
    write(old)
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 5678)


def test_a_new_file_and_its_scratch_folder_follow_the_umask(tmp_path):
    before = os.umask(0o027)
    try:
        with whole_file(tmp_path / "new.csv") as scratch:
            scratch.write_text("new")
            assert mode(scratch.parent) & 0o777 == 0o750  # Windows makes an owner-only access list from 0o700
    finally:
        os.umask(before)
    assert mode(tmp_path / "new.csv") == 0o640


@pytest.mark.parametrize("name", ["old.csv", "absent.txt"])
def test_a_link_is_written_through(tmp_path, old, name):
    (tmp_path / "links").mkdir()
    link = tmp_path / "links" / "link.csv"
    link.symlink_to(f"../{name}")
    write(link)
    assert link.is_symlink() and (tmp_path / name).read_text() == "new"


def test_the_longest_name_is_allowed(tmp_path):
    path = tmp_path / ("n" * (os.pathconf(tmp_path, "PC_NAME_MAX") - 4) + ".csv")
    write(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("n" * 300 + ".csv", "too long"),
        ("n" * 300 + "/plan.csv", "too long"),
        ("old.csv", "read-only"),
        ("old.csv/plan.csv", "does not exist"),
        ("loop.csv", "symbolic links"),
        ("astray.csv", "does not exist"),
    ],
    ids=lambda text: text[-16:],
)
def test_a_bad_target_is_refused_before_the_work(tmp_path, old, name, words):
    old.chmod(0o444)
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    (tmp_path / "astray.csv").symlink_to("absent/plan.csv")
    result = CliRunner().invoke(app, ["check", "example:table-1", "--out", str(tmp_path / name)])
    assert (result.exit_code, result.stdout) == (2, "") and words in result.stderr
    with pytest.raises(InputError, match=words), whole_file(tmp_path / name):
        pass
    assert old.read_text() == "old" and len(list(tmp_path.iterdir())) == 3


def test_a_name_with_a_null_character_is_refused(tmp_path):
    with pytest.raises(InputError, match="null character"):
        write(tmp_path / "a\0b.csv")


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, old):
    with pytest.raises(KeyboardInterrupt), whole_file(old) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert old.read_text() == "old" and list(tmp_path.iterdir()) == [old]


def test_a_named_pipe_is_fed_and_stays_a_pipe(tmp_path):
    pipe = tmp_path / "pipe.csv"
    os.mkfifo(pipe)
    with ThreadPoolExecutor(1) as threads:
        written = threads.submit(write, pipe)
        assert pipe.read_text() == "new"
        written.result()
    assert pipe.is_fifo()


def test_a_device_is_fed(tmp_path):
    reader, terminal = os.openpty()
    (tmp_path / "terminal.csv").symlink_to(os.ttyname(terminal))
    write(tmp_path / "terminal.csv")
    assert os.read(reader, 3) == b"new"
    os.close(reader)
    os.close(terminal)
