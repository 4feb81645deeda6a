"""Music with no labels, for `self_labels`: a folder for each game and each repository."""

import itertools
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ._repository import Clones

AUDIO = r"(?i)\.(flac|m4a|mp3|ogg|opus|wav)$"
SMALLEST = 250_000  # bytes; what is smaller is seldom music
PACKAGES = """0ad-data asc-music colobot-common-sounds drascula-music extremetuxracer-data
fillets-ng-data flare-game freecol freedink-data freedroidrpg-data freeorion-data hedgewars-data
hyperrogue-music lincity-ng-data megaglest-data openclonk-data planetblupi-music-ogg
singularity-music supertux-data ufoai-music unknown-horizons warzone2100-music wesnoth-1.16-music
widelands-data"""
# What the paths of a repository's wanted files match. Well-known Western songs and classical pieces
# are not wanted, since they may be among the test sets.
REPOSITORIES = {
    "asams/travelGuide": "",  # national anthems
    "sophiebatten123/NationalAnthemsQuiz": "",
    "aulinarj/Pertiwiku": "",  # Indonesian songs
    "grassdiamond/senibudaya": "",
    "iacchus/tunebook": "",  # Irish tunes
    "maartenkuijpers/ariosto-ensemble": "",  # a Renaissance choir
    "Monoget/W-Music-Player": "^(?!.*monoget)",  # Indian music
    "PranjalBisen/AartiSangrah": "",
    "JsseMescco/Cancionario": "salsa|grupo5|cumbia",
    "HeartsOfIronIVTheColdWar/Music": (  # choirs, mostly Russian
        "/(aegukka|ah_nas|along_pet|bella|civil_war|cossacks|dark_eyes|echelon|flower_of|gandzia"
        "|in_the_central|kalinka|katyusha|korob|lets_go|minor_swing|moscow|my_army|my_country|nkr_"
        "|oh_fields|on_the_road|partisans|slavery|smugl|song_of_the_volga|souliko|troika|ussr|varch"
        "|the_(birch|cliff|cossacks|red|road|samovars|star)|when_we)"
    ),
    "Jama1962/TNOHeldenvolk-Radio": (  # southern Africa
        "/(a_basati|a_mae|a_tantos|banana|bayete|chaka|die_tortel|ema_|encantos|eu_sei|fado|ha_lese"
        "|hodi|ipi|ishum|isig|jadoo|johannesburg|kanim|khaw|kommando|kwela|languta|mabay|mama|mbube"
        "|mirza|mocamb|na_hora|nafa|ndod|ngi|ngo|nita|nom|nwan|pata|pha|phen|piri|ramaja|senz"
        "|stimela|the_click|tsh|tso|ulova|um|vaaldam|wenyuka|yak|yeh)"
    ),
    "SanFelipe-TCOP/Thematic-Music-VU": (  # early music, and that of many countries
        "^(?!.*(partita|prelude|allemande|sarabande|adagio|concerto|danube|1812|radetzky|hallelujah"
        "|fruhling|walzer|roses|royal_fire|barbiere|rhapsody|lakme|valhalla|carolus|wellerman"
        "|hetalia|sonata|mozart))"
    ),
}
UNWANTED = r"(?i)beatles|bach\b|bwv|denube|lehra|tabla|/tilesets/"  # tilesets hold wind and rain


def _in_package(name: str) -> Iterator[tuple[str, bytes]]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["apt-get", "download", name], cwd=folder, check=True)
        subprocess.run(["dpkg-deb", "-x", *Path(folder).glob("*.deb"), folder], check=True)
        for archive in [*Path(folder).rglob("*.zip"), *Path(folder).rglob("*.wz")]:
            if archive.is_file():
                with zipfile.ZipFile(archive) as packed:
                    names = [path for path in packed.namelist() if re.search(AUDIO, path)]
                    packed.extractall(archive.with_suffix(""), names)
        for file in sorted(Path(folder).rglob("*")):
            if re.search(AUDIO, file.name) and not file.is_symlink():
                yield f"{name}/{file.relative_to(folder).as_posix()}", file.read_bytes()


def _in_repository(name: str, clones: Clones) -> Iterator[tuple[str, bytes]]:
    repo = clones(name)
    paths = {repo.blobs[p]: p for p in repo.find(AUDIO) if re.search(REPOSITORIES[name], p)}
    for path in paths.values():
        yield f"{name.replace('/', '+')}/{path}", repo.read(path)


def gather(clones: Clones) -> Iterator[tuple[str, bytes]]:
    sources = [_in_repository(name, clones) for name in REPOSITORIES]
    for path, data in itertools.chain(*sources, *map(_in_package, PACKAGES.split())):
        if len(data) >= SMALLEST and not re.search(UNWANTED, path):
            yield path, data
