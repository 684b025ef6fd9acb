from contextlib import closing

from speller.feedback.sound import Sound, Speaker


def test_sound_moves_to_a_speaker_that_has_become_the_default(tmp_path, monkeypatch):
    def device(name):
        return (
            f'pcm.{name} {{ type file; slave.pcm {{ type null }}; file "|cat >> {tmp_path}/{name}"; format "raw" }}\n'
        )

    (config := tmp_path / "alsa.conf").write_text(
        device("old") + "pcm.default { type asym; capture.pcm { type null } }"
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(config))
    with closing(Speaker()) as speaker:
        speaker.play(Sound(b"ab" * 500, 22050))
        (changed := tmp_path / "changed.conf").write_text(device("old") + device("default"))
        changed.replace(config)
        speaker.play(Sound(b"cd" * 500, 22050))
    old, new = ((tmp_path / name).read_bytes() for name in ("old", "default"))
    assert (b"abab" in old, b"cdcd" in old, b"cdcd" in new) == (True, False, True)
