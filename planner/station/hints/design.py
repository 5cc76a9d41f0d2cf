"""Titles and help for the keys of [economics]."""

from planner.text.messages import label

HINTS = {
    "economics": (
        label("Economics"),
        label("What pipes, pumps and motors are chosen by. Prices are in the tariff's currency."),
    ),
    "economics.pipe_price_per_m": (
        label("Price of a metre of 1,000 mm pipe"),
        label("Bought and laid. The prices of other diameters are scaled from it."),
    ),
    "economics.pipe_price_exponent": (
        label("Price exponent"),
        label("A pipe's price grows as its diameter to this power. Left out: an illustrative 1.5."),
    ),
    "economics.pipe_prices": (
        label("Price list of pipes"),
        label("The diameters on offer. With a list, only these are compared, at these prices."),
    ),
    "economics.pipe_prices.diameter_m": (label("Diameter, m"), label("Inside the pipe.")),
    "economics.pipe_prices.price_per_m": (label("Price of a metre"), label("Bought and laid.")),
    "economics.payback_years": (
        label("Payback time T, years"),
        label("The years in which a pipe must repay its price. Left out: an illustrative 8."),
    ),
    "economics.upkeep_share": (
        label("Depreciation and repair B"),
        label("A yearly share of the pipe's price: 0.05 is 5 %. Left out: an illustrative 0.05."),
    ),
    "economics.economic_factor": (
        label("Economic factor E"),
        label("Used only in the course's short formula. Left out: an illustrative 1."),
    ),
    "economics.life_years": (
        label("Service life, years"),
        label("The years of running that a pump's life-cycle cost counts. Left out: an illustrative 20."),
    ),
    "economics.discount_rate": (
        label("Discount rate"),
        label("A year, net of inflation: 0.08 is 8 %. Left out: an illustrative 0.08."),
    ),
    "economics.maintenance_share": (
        label("Maintenance of the units"),
        label("A yearly share of their price: 0.03 is 3 %."),
    ),
    "economics.drive_price_per_kw": (
        label("Price of a speed drive, per kW"),
        label("Without it, a choice with drives has no life-cycle cost."),
    ),
    "economics.motor_reserve": (
        label("Motor reserve"),
        label("The share added to the greatest shaft power: 0.1 is 10 %. Left out: an illustrative 0.1."),
    ),
}
