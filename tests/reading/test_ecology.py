"""Metadata beside the species, long tables, nested ranks and tallies."""

import math
import shlex

import pytest

WIDE = "site,habitat,elevation,year,wren,tit,jay\nA,wood,420,2020,12,30,7\nB,heath,610,2020,3,0,21\n"
LONG = "site,species,count\nA,wren,12\nA,tit,30\nA,jay,7\nB,wren,3\nB,owl,9\n"

# Each holds the sample 12, 30, 7: the file, its options, and a part of what is said about it.
SAMPLES = {
    "a count of taxa": (
        "label\tGroup\tnumOtus\ta\tb\tc\n0.03\tA\t3\t12\t30\t7\n",
        "--row A",
        "'numOtus' (mothur's number of OTUs)",
    ),
    "a sum by any name": ("id,reads,a,b,c\nA,49,12,30,7\nB,24,3,0,21\n", "--row A", "'reads' is the sum"),
    "a richness by any name": (
        "id,S,a,b,c\nA,3,12,30,7\nB,2,3,0,21\nC,1,0,0,4\nD,2,1,1,0\nE,3,5,5,5\n",
        "--row A",
        "'S' (the number of species)",
    ),
    "a covariate": (WIDE, "--row A --exclude elevation", "3 columns as categories ('wren', 'tit', 'jay')"),
    "a second label": (WIDE, "--row wood --exclude 3", "read line 2"),
    "an excluded label": ("tag,a,b,c\n102,3,0,21\n101,12,30,7\n", "--row 101 --exclude tag", "read line 3"),
    "a covariate in a row": ("name,A\ndepth,420\nwren,12\ntit,30\njay,7\n", "--exclude depth", "lines 3 to 5"),
    "one site": (LONG, "--where site=A", "lines 2 to 4"),
    "repeats": ("species,count\nwren,5\ntit,30\nWren,7\njay,7\n", "", "were summed"),
    "visits": ("year,species,n\n2020,wren,5\n2020,tit,30\n2021,wren,7\n2021,jay,7\n", "", "'year' (summed over)"),
    "pooled by choice": ("site,species,n\nA,wren,5\nA,tit,30\nB,wren,7\nB,jay,7\n", "--exclude site", "were summed"),
    "groups without a shared species": ("wood,bird,n\nA,wren,12\nA,tit,30\nB,jay,7\n", "", "--where wood=VALUE"),
    "a shared family": ("bird,family,count\nwren,T,12\ntit,P,30\ncoal tit,P,7\n", "", "'count'"),
    "a shared genus": (",S1,Phylum,Genus\nx,12,F,Bac\ny,30,F,Bac\nz,7,P,Esc\n", "", "'S1'"),
    "a shared epithet": ("genus,species,count\nA,alba,12\nB,alba,30\nB,nigra,7\n", "", "'count'"),
    "lineages": ("d__A\t49\nd__A|p__B\t42\nd__A|p__B|s__x\t12\nd__A|p__B|s__y\t30\nd__A|p__C\t7\n", "", "nested"),
    "paths": ("taxon,n\nA,49\nA/B,12\nA/C,30\nA/D,7\n", "", "nested"),
    "ranks in columns": ("phylum,genus,species,n\nF,,,42\nF,G,,42\nF,G,a,12\nF,G,b,30\nP,H,c,7\n", "", "nested"),
    "a genus beside its species": ("taxon,n\nLarus a,12\nLarus,30\nLarus b,7\n", "", "'n'"),
    "lineages that are not nested": ("taxon,n\nA,12\nA;B,30\nA;C,7\n", "", "each was read as a category"),
    "one rank": ("n,rank,name\n49,D,a\n49,G,b\n12,S,c\n30,S,d\n7,S,e\n", "--where rank=S", "lines 4 to 6"),
    "missing ranks": ("phylum,genus,species,n\nF,NA,NA,42\nF,G,a,12\nF,G,b,30\nP,H,c,7\n", "", "nested"),
    "orders and families": ("order,family,n\nP,,42\nP,a,12\nP,b,30\nC,,7\nC,c,7\n", "", "nested"),
    "one named only to genus": ("name,rank,n\na,species,12\nb,species,30\nC,genus,7\n", "", "lines 2 to 4"),
    "numbered rows with a trait": ("id,guild,count\n1,herb,12\n2,herb,30\n3,pred,7\n", "", "--where guild=VALUE"),
    "numbered rows, kept apart": ("id,kind,n\n1,a,12\n2,a,30\n3,b,7\n", "--exclude 2", "lines 2 to 4"),
    "numbered rows, summed": ("id,kind,n\n1,a,5\n2,b,30\n3,a,7\n4,c,7\n", "--exclude 1", "were summed"),
    "named records": ("record,bird,count\nr1,wren,5\nr2,tit,30\nr3,Wren,7\nr4,jay,7\n", "", "were summed"),
    "repeated codes": ("id,count\n11,5\n12,30\n11,7\n13,7\n", "", "were summed"),
    "repeats with a trait": ("species,diet,n\nwren,a,5\ntit,b,30\nwren,a,7\njay,b,7\n", "", "were summed"),
    "two totals": ("species,n\nwren,12\ntit,30\njay,7\nTotal,49\nRichness,3\n", "", "lines 5 to 6 (statistics"),
    "codes that look like units": (
        "species,kg\n" + "NL,\n" * 12 + "DM,3\n" * 30 + "none,4\n" * 7,
        "--tally",
        "2 to 50",
    ),
    "a tally": (
        "id,species\n" + "1,NL\n" * 12 + "2,DM\n" * 30 + "3,PF\n" * 7 + "4,\n",
        "--tally",
        "line 51 ('species' is missing)",
    ),
    "a tally of numbers": ("roll\n" + "6\n" * 12 + "1\n" * 30 + "3\n" * 7, "--tally", "a tally of 'roll'"),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_sample_is_found(cli, kind):
    text, options, notice = SAMPLES[kind]
    arguments = ["moments", "-", "--digits", 8, *shlex.split(options)]
    found, expected = cli.json(*arguments, stdin=text), cli.json("moments", "12,30,7", "--digits", 8)
    assert [found[key] for key in ("k", "n", "mean")] == [expected[key] for key in ("k", "n", "mean")]
    assert notice in cli.run(*arguments, stdin=text).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG, "2 samples, by 'site' ('A', 'B')"),
        ("plot,species,n\n1,wren,12\n1,tit,30\n2,owl,3\n2,jay,21\n", "--where plot=VALUE"),
        ("A,wren,12\nA,tit,30\nB,wren,3\nB,jay,21\n", "--where 1=VALUE"),
        ("wood,species,n\nA,wren,12\nB,wren,3\nC,tit,4\n", "--where wood=VALUE"),
        ("study site,species,n\nA,wren,12\nB,tit,3\n", "2 samples"),
        ("id,kind,n\n1,a,12\n2,a,30\n3,b,7\n", "--exclude 1 to sum those of each, or --exclude 2"),
        ("species,n\nwren,12\ntit,30\nSite B,\nwren,1\n", "--until 3 for the first, --skip 4"),
        ("name,rank,n\nA,genus,49\nb,species,42\nc,species,7\n", "--where rank=RANK"),
        ("n,rank,name\n49,D,a\n49,G,b\n42,S,c\n7,S,e\n", "--where rank=RANK"),
        ("taxon,n\nk__A,49\np__B,49\ns__x,42\ns__y,7\n", "nested ranks"),
        ("record,plot,species\n1,2,NL\n2,2,DM\n3,2,DM\n", "--tally"),
    ],
)
def test_refusals_name_the_option(cli, text, message):
    assert message in cli.error("moments", "-", stdin=text)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (WIDE, "--row A", "'elevation' was counted as a category"),
        ("name,A\ndepth,420\nwren,12\ntit,30\n", "", "'depth' was counted as a category"),
        ("site,wren,tit,wren\nA,12,30,3\n", "", "several columns are named 'wren'"),
        ("taxon,n\nA,100\nA;B,30\nA;C,7\n", "", "the ranks are nested"),
        ("taxon,n\nSongbirds,42\n  wren,12\n  tit,30\nCrows,7\n  jay,7\n", "", "each count of 'Songbirds', 'Crows'"),
        ("site,species,n\nA,wren,12\n,tit,30\nB,wren,3\n", "--where site=A", "the rows in which 'site' is empty"),
        ("site,species\nA,wren\nA,tit\nB,tit\n", "--tally", "the tally pools each 'site'"),
    ],
)
def test_doubts_are_warnings(cli, text, options, warning):
    assert f"Warning: {warning}" in cli.run("moments", "-", "--digits", 3, *options.split(), stdin=text).stderr


def test_numbered_sites_in_turns_are_not_pooled(cli):
    text = "wood,species,n\n1,wren,12\n2,wren,3\n1,tit,30\n2,owl,9\n"
    assert "--where wood=VALUE" in cli.error("moments", "-", "--column", "n", stdin=text)


def test_a_column_that_looks_like_a_sum_can_be_kept(cli):
    assert cli.json("moments", "-", "--row", "A", "--no-index", stdin="id,s,a,b,c\nA,6,1,2,3\nB,9,2,3,4\n")["k"] == 4


def test_each_site_sums_its_own_visits(cli):
    text = "site,date,species,n\nA,May,wren,1\nA,June,wren,2\nA,June,tit,3\nB,May,wren,4\nB,May,jay,1\nB,June,wren,4\n"
    [row] = cli.json("test", "-", "--counts", "--by", "site", stdin=text)["rows"]
    assert (row["entropy_x"], row["entropy_y"]) == pytest.approx((math.log(2), math.log(9) - 8 / 9 * math.log(8)))
