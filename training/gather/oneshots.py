"""Single hits, notes and chords, by the names of their packs."""

from collections import defaultdict
from collections.abc import Iterator

from ._repository import Clones, safe, shuffled, stem

SINGLE_SOUNDS = """808 808bd 808cy 808hc 808ht 808lc 808lt 808mc 808mt 808oh 808sd 909 arpy bass
bass0 bass1 bass2 bass3 bassdm bd bottle can casio cb cc clubkick cp cr dr dr2 dr55 dr_few drum
drumtraks east electro1 feel gretsch gtr hand hc hh hh27 ho ht ifdrums jazz juno jvbass kicklinn lt
linnhats mt moog notes newnotes odx peri perc pluck psr realclaps rm rs sax sd sequential sitar sn
stab tabla tabla2 tablex tech tink tok"""


def gather(clones: Clones) -> Iterator[tuple[str, bytes]]:
    packs = defaultdict(list)
    repo = clones("jadewii/sample-packs")
    for path in shuffled(repo.find(r"^organized_packs/(?![^/]*(Anime|Shards|FX|Mommas)).*\.m4a$")):
        packs[path.split("/")[1]].append(path)
    for pack, paths in packs.items():
        yield from ((f"{safe(pack)}/{safe(stem(p))}.m4a", repo.read(p)) for p in paths[:70])
    repo = clones("tidalcycles/Dirt-Samples")
    for pack in SINGLE_SOUNDS.split():
        paths = repo.find(rf"^{pack}/.*\.(?i:wav)$")
        yield from ((f"dirt_{pack}/{safe(stem(p))}.wav", repo.read(p)) for p in paths[:26])
