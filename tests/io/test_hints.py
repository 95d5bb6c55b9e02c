"""Where the roles of the columns are unclear, the refusal shows the table and guesses nothing from its numbers."""

import re

import pytest
from sympy import Rational as Q
from sympy import cos, sin

from histosym import Ball, Box, Point

BINS = "15,10,20,8.5\n30,20,40,4.25\n60,40,80,1.5\n"


def test_the_first_rows_stand_under_numbered_columns(shown):
    rows = "".join(f"{n},{n // 3},{n}.25,-{n}.5\n" for n in range(1, 9))
    lines = shown("Plate 4\nfibre,ring,east,north\n" + rows)
    assert lines[:7] == [
        "  column  1      2     3     4",
        "  line 2  fibre  ring  east  north",
        "  line 3  1      0     1.25  -1.5",
        "  line 4  2      0     2.25  -2.5",
        "  line 5  3      1     3.25  -3.5",
        "  line 6  4      1     4.25  -4.5",
        "  line 7  5      1     5.25  -5.5",
    ]
    assert lines[7].startswith("  --columns x,y,r ") and lines[8].startswith("  --columns x=K,y=K,r=K ")


def test_a_comment_that_may_name_the_columns_is_shown(shown):
    assert shown("# k k_lo k_hi power\n" + BINS.replace(",", " "))[0] == "  line 1 is '# k k_lo k_hi power'"


def test_a_wide_table_continues_below(shown):
    lines = shown("".join(",".join(f"{row}.{column:08}" for column in range(70)) + "\n" for row in range(5)))
    numbers = [int(word) for line in lines if line.startswith("  column") for word in line.split()[1:]]
    assert numbers == list(range(1, 61)) and "  and 10 more columns" in lines
    assert max(map(len, lines)) <= 100


def test_a_wrong_value_of_columns_shows_the_table_too(shown):
    assert shown("a,b\n1,\x9b2\n3,4\n", columns="x=c")[2] == r"  line 2  1  \x9b2"


def test_the_command_prints_the_rows_under_the_error(cli, tmp_path):
    (path := tmp_path / "a.txt").write_text("7 0.5 0.25\n9 1.5 2\n")
    code, out, err = cli("certify", path)
    assert (code, out) == (2, "")
    assert err.splitlines()[1:4] == ["  column  1  2    3", "  line 1  7  0.5  0.25", "  line 2  9  1.5  2"]


@pytest.mark.parametrize(
    "content",
    [
        "fibre,ring,east,north\n1,1,0.5,0\n2,1,0,0.5\n3,2,1,1\n",
        "pad_x,pad_y,pad_diameter,pad_z\n1,2,0.5,0\n3,1,0.5,0\n",
        "Year,Level,Error\n1990,5.5,0.1\n1991,4.5,0.2\n",
        "t,t_min,t_max\n1,5,2\n2,6,3\n",
        BINS,
    ],
)
def test_no_roles_are_offered_on_a_guess(refusal, content):
    assert refusal(content).partition(", or add --transpose")[0].endswith("say what the columns hold with --columns")


@pytest.mark.parametrize("header", ["E [keV],E [keV] LOW,E [keV] HIGH,rate", "E,ENERG_LO,ENERG_HI,f", "t,tmin,tmax,f"])
def test_names_of_two_ends_are_offered(reading, refusal, header):
    (offer,) = re.findall(r"--columns (\S+=\S+)", refusal(f"{header}\n{BINS}"))
    assert reading(f"{header}\n{BINS}", columns=offer).config.supports[0] == Box(10, 20)


@pytest.mark.parametrize("name", ["Rs", "size", "beam radius", "fibre_diameter"])
def test_each_meaning_of_a_possible_size_is_offered(reading, refusal, name):
    offers = re.findall(r"--columns (\S+)", refusal(content := f"x,y,{name}\n1,2,3\n"))
    found = [reading(content, columns=offer).config.supports[0] for offer in offers]
    assert found == [Ball((1, 2), 3), Ball((1, 2), Q(3, 2)), Point((1, 2))]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("2 60 0.5\n", "rho,theta_deg,r"),
        ("2 60 1\n", "r,angle[deg],diameter"),
        ("2 pi/3 0.5\n", "rho,radians,r"),
        ("2 60° 0.5\n", "rho,theta,r"),
        ("-2 240 0.5\n", "rho,deg,r"),
        ("Theta (°),R,spot\n60,2,0.5\n", "rho=R,theta=1,r=spot"),
        ("theta,rho,r\n60,2,0.5\n", "rho,phi_deg,r"),
    ],
)
def test_polar_columns_are_exact(reading, content, columns):
    assert reading(content, columns=columns).config.supports == (Ball((1, "sqrt(3)"), Q(1, 2)),)


def test_polar_columns(reading, refusal):
    assert reading("2 1.5 7\n", columns="r,theta_rad,z").config.supports == (
        Point((2 * cos(Q(3, 2)), 2 * sin(Q(3, 2)), 7)),
    )
    assert "needs its unit" in refusal("2 60\n", columns="r,theta")
    assert "both in" in refusal("2 60°\n", columns="r,theta_rad")
    assert reading("R [cm],A\n2,90\n", columns="rho,theta_deg", unit="mm").config.supports == (Point((0, 20)),)
    assert reading("100 51.4\n", columns="rho,theta_deg").resolution == pytest.approx(100 * 0.05 * 3.14159 / 180, 1e-4)
    assert reading("1 2 3 4\n", columns="x,y,rho,theta").data_columns == ("rho", "theta")
