"""The five papers' tables and figures, recomputed. numbers/ holds only what they print."""

from ssalt_core.published import chandra_khan, chung_bai, hakamipour_rezaei, han, hu

PAPERS = {
    "hu": hu.PAPER,
    "han": han.PAPER,
    "hakamipour_rezaei": hakamipour_rezaei.PAPER,
    "chandra_khan": chandra_khan.PAPER,
    "chung_bai": chung_bai.PAPER,
}
