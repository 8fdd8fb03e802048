from deghost.book.claims import Claim, near
from deghost.qc.measures import error_db


def ringing(data):
    true = data["up25_95"]
    excess = error_db(data["up27_95"], true) - error_db(data["up25_85"], true)
    yield Claim("A delay 2 ms off does more harm than a reflectivity 0.1 off, by, in dB", excess, low=3)


def ambiguity(data):
    yield Claim("The wrong model explains the data to, in dB", error_db(data["again20"], data["p"]), high=-25)


def free(data):
    yield near("The unconstrained pick, in ms", 1e3 * data["free_delay"].data.item(), 9, 2)


def bound(data):
    yield near("The constrained pick, in ms", 1e3 * data["bound_delay"].data.item(), 25, 0.4)
