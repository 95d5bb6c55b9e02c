"""A hint fits the file in hand, and following it gives the right supports."""

import re

import pytest
from sympy import Rational as Q
from sympy import cos, sin

from histosym import Ball, Box, Point

BINS = "15,10,20,8.5\n30,20,40,4.25\n60,40,80,1.5\n"
THREE = "0.5,0.25,0.125\n-0.5,1,0.125\n0.75,-1,0.25\n"
AT, EIGHTH = (Q(1, 2), Q(1, 4)), Q(1, 8)

#: content, the domain, and the first support under each value of --columns that the refusal offers, in order
HINTS = [
    ("East,North\n1,2\n3,5\n", None, [Point((1, 2))]),
    ("North,East\n1,2\n3,5\n", None, [Point((2, 1))]),
    ("a,b\n1,2\n3,5\n", None, [Point((1, 2)), Box(1, 2)]),
    ("u,v,fibre_diameter\n" + THREE, None, [Ball(AT, EIGHTH / 2)]),
    ("u,v,weight\n" + THREE, None, [Point(AT)]),
    ("wavelength\n1\n3\n", None, [Point(1)]),
    ("Site,Die X [um],Die Y [um],T\n1,4,5,6\n2,7,8,9\n", None, [Point((4, 5))]),
    ("x,y,Rs\n1,2,3\n", None, [Ball((1, 2), 3), Point((1, 2))]),
    ("id,stageY,stageX,x_err\n1,4,5,6\n2,7,8,9\n", None, [Point((5, 4))]),
    ("E [keV],E [keV] LOW,E [keV] HIGH,rate\n" + BINS, None, [Box(10, 20)]),
    ("E,ENERG_LO,ENERG_HI,rate\n" + BINS, None, [Box(10, 20)]),
    ("t,tmin,tmax,rate\n" + BINS, None, [Box(10, 20)]),
    ("mid,a,b,rate\n" + BINS, None, [Box(10, 20)]),
    ("# k k_lo k_hi power\n" + BINS.replace(",", " "), None, [Box(10, 20)]),
    (BINS, None, [Box(10, 20)]),
    ("0 10\n10 20\n20 40\n", None, [Box(0, 10), Point((0, 10))]),
    ("0 10\n15 20\n", "interval:0,20", [Box(0, 10), Box(-10, 10), Point(0), Point(0)]),
    ("x,x_min,x_max\n1,0,2\n", None, [Box(0, 2), Point(1)]),
    ("x,y,fibre_diameter\n" + THREE, None, [Ball(AT, EIGHTH / 2), Point(AT)]),
    ("x,y,beam radius\n" + THREE, None, [Ball(AT, EIGHTH), Point(AT)]),
    ("x,y,size\n" + THREE, None, [Ball(AT, EIGHTH), Ball(AT, EIGHTH / 2), Point(AT)]),
    ("xfocal,yfocal,fibre_diameter\n" + THREE, None, [Ball(AT, EIGHTH / 2)]),
    ("x,y,r,diameter\n1,2,3,4\n", None, [Ball((1, 2), 3), Ball((1, 2), 2)]),
    (THREE, None, [Ball(AT, EIGHTH), Point((*AT, EIGHTH)), Point(AT), Point(AT)]),
    (THREE, "triangle", [Ball(AT, EIGHTH), Point(AT), Point(AT)]),
    (THREE.replace(",0.125", ",-0.125"), "disc", [Point(AT), Point(AT)]),
    ("1 0.5 0.25\n2 1 1\n3 0 1\n", None, [Point(AT)]),
    ("A 0.5 0.25\nB 1 1\n", None, [Point(AT)]),
    ("r,theta\n2,90\n2,180\n", None, [Point((0, 2))]),
    ("Angle [deg],Radius [mm],Rs [ohm/sq]\n90,2,7\n180,2,8\n", None, [Point((0, 2))]),
    ("rho,phi,r\n2,0,1\n2,3,1\n", None, [Ball((2, 0), 1), Ball((2, 0), 1)]),
]


@pytest.mark.parametrize(("content", "domain", "firsts"), HINTS)
def test_each_offer_reads(reading, refusal, content, domain, firsts):
    offers = [text.rstrip(",") for text in re.findall(r"--columns (\S+)", refusal(content, domain=domain))]
    found = [reading(content, columns=text, domain=domain).config.supports[0] for text in offers]
    assert [(one.centroid, one.measure) for one in found] == [(one.centroid, one.measure) for one in firsts], offers


def test_weights_can_be_left_out(refusal):
    assert "--columns x,y,_ (points, leaving out the rest, such as weights)" in refusal(THREE)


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
