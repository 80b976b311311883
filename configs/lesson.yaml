# A beginner's clarinet lesson, recorded on a phone. docs/settings.md lists every setting.
version: 1
instrument: clarinet  # written in B flat, as the pupil reads it
sources: 1
texture: melody
lowest: D3            # as it sounds; anything lower is the room
shortest: 8           # nothing quicker than eighths
triplets: no
note_names: letters
