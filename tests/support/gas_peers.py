"""Asks other programs about gases, and prints their numbers as JSON.

gas_peers.py coolprop STATES      Z, the viscosity and any saturation pressure, for each [fluid, kelvin, pascals] in a JSON file
gas_peers.py cantera RESULT       the dusty-gas model's flux of nitrogen for each point of a result, in mol/(m2 s) for 1 Pa/m
"""

import json
import sys


def coolprop(states):
    from CoolProp.CoolProp import PropsSI

    def saturation(fluid, kelvin):
        return PropsSI("P", "T", kelvin, "Q", 1, fluid) if kelvin < PropsSI("Tcrit", fluid) else 0

    return [[*(PropsSI(key, "T", kelvin, "P", pascals, fluid) for key in "ZV"), saturation(fluid, kelvin)] for fluid, kelvin, pascals in states]


def cantera(result):
    from cantera import DustyGas

    gas, export, kelvin = DustyGas("h2o2.yaml"), result["intrinsic"][0]["dusty_gas"], result["gas"]["temperature_k"]
    gas.porosity, gas.tortuosity = export["porosity"], export["tortuosity"]
    gas.mean_pore_radius, gas.permeability = export["mean_pore_radius_m"], export["permeability_m2"]

    def flux(pascals):
        gas.TPX = kelvin, pascals, "N2:1"
        density, fractions, drop = gas.density, gas.Y, 1e-4
        fluxes = gas.molar_fluxes(kelvin, kelvin, density * (1 + drop / 2), density * (1 - drop / 2), fractions, fractions, 1.0)
        return 1e3 * fluxes.sum() / (drop * pascals)

    return [flux(point["pressure_pa"]) for point in result["points"]]


with open(sys.argv[2]) as file:
    print(json.dumps({"coolprop": coolprop, "cantera": cantera}[sys.argv[1]](json.load(file))))
