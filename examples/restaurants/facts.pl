% Made-up restaurants, a slice for each year of opening. Those of 2025 have no outcome yet.
interpretation(town(2015), street(station_road)).
interpretation(town(2015), chef(nadia)).
interpretation(town(2015), restaurant(silver_fig, vegan, 30)).
interpretation(town(2015), stands_on(silver_fig, station_road)).
interpretation(town(2015), cooks_at(nadia, silver_fig)).
interpretation(town(2015), closes(silver_fig)).
interpretation(town(2015), street(canal_side)).
interpretation(town(2015), chef(greta)).
interpretation(town(2015), restaurant(merry_heron, bistro, 30)).
interpretation(town(2015), stands_on(merry_heron, canal_side)).
interpretation(town(2015), cooks_at(greta, merry_heron)).
interpretation(town(2015), thrives(merry_heron)).
interpretation(town(2015), street(mill_lane)).
interpretation(town(2015), chef(umar)).
interpretation(town(2015), chef(vera)).
interpretation(town(2015), restaurant(wild_goose, grill, 20)).
interpretation(town(2015), stands_on(wild_goose, mill_lane)).
interpretation(town(2015), cooks_at(umar, wild_goose)).
interpretation(town(2015), cooks_at(vera, wild_goose)).
interpretation(town(2015), thrives(wild_goose)).
interpretation(town(2015), street(old_wall)).
interpretation(town(2015), chef(dario)).
interpretation(town(2015), chef(milo)).
interpretation(town(2015), restaurant(copper_kettle, noodles, 60)).
interpretation(town(2015), stands_on(copper_kettle, old_wall)).
interpretation(town(2015), cooks_at(dario, copper_kettle)).
interpretation(town(2015), cooks_at(milo, copper_kettle)).
interpretation(town(2015), closes(copper_kettle)).
interpretation(town(2015), chef(wim)).
interpretation(town(2015), restaurant(golden_badger, tapas, 30)).
interpretation(town(2015), stands_on(golden_badger, old_wall)).
interpretation(town(2015), cooks_at(wim, golden_badger)).
interpretation(town(2015), closes(golden_badger)).
interpretation(town(2015), chef(kofi)).
interpretation(town(2015), restaurant(amber_goose, grill, 60)).
interpretation(town(2015), stands_on(amber_goose, old_wall)).
interpretation(town(2015), cooks_at(kofi, amber_goose)).
interpretation(town(2015), thrives(amber_goose)).
interpretation(town(2015), street(quay)).
interpretation(town(2015), chef(rosa)).
interpretation(town(2015), restaurant(golden_pepper, bistro, 40)).
interpretation(town(2015), stands_on(golden_pepper, quay)).
interpretation(town(2015), cooks_at(rosa, golden_pepper)).
interpretation(town(2015), thrives(golden_pepper)).
interpretation(town(2015), street(ferry_road)).
interpretation(town(2015), chef(cleo)).
interpretation(town(2015), restaurant(smoky_ladle, tapas, 40)).
interpretation(town(2015), stands_on(smoky_ladle, ferry_road)).
interpretation(town(2015), cooks_at(cleo, smoky_ladle)).
interpretation(town(2015), cooks_at(dario, smoky_ladle)).
interpretation(town(2015), closes(smoky_ladle)).
interpretation(town(2015), street(market_row)).
interpretation(town(2015), chef(ines)).
interpretation(town(2015), restaurant(velvet_otter, noodles, 20)).
interpretation(town(2015), stands_on(velvet_otter, market_row)).
interpretation(town(2015), cooks_at(ines, velvet_otter)).
interpretation(town(2015), closes(velvet_otter)).
interpretation(town(2015), restaurant(copper_oven, grill, 30)).
interpretation(town(2015), stands_on(copper_oven, canal_side)).
interpretation(town(2015), cooks_at(ines, copper_oven)).
interpretation(town(2015), cooks_at(milo, copper_oven)).
interpretation(town(2015), closes(copper_oven)).
interpretation(town(2015), restaurant(lucky_ladle, noodles, 90)).
interpretation(town(2015), stands_on(lucky_ladle, station_road)).
interpretation(town(2015), cooks_at(kofi, lucky_ladle)).
interpretation(town(2015), cooks_at(cleo, lucky_ladle)).
interpretation(town(2015), thrives(lucky_ladle)).
interpretation(town(2015), chef(ada)).
interpretation(town(2015), restaurant(quiet_badger, noodles, 60)).
interpretation(town(2015), stands_on(quiet_badger, market_row)).
interpretation(town(2015), cooks_at(ada, quiet_badger)).
interpretation(town(2015), closes(quiet_badger)).
interpretation(town(2015), chef(hugo)).
interpretation(town(2015), restaurant(copper_badger, bistro, 40)).
interpretation(town(2015), stands_on(copper_badger, market_row)).
interpretation(town(2015), cooks_at(hugo, copper_badger)).
interpretation(town(2015), cooks_at(cleo, copper_badger)).
interpretation(town(2015), thrives(copper_badger)).
interpretation(town(2015), chef(tara)).
interpretation(town(2015), restaurant(golden_lantern, bistro, 40)).
interpretation(town(2015), stands_on(golden_lantern, canal_side)).
interpretation(town(2015), cooks_at(tara, golden_lantern)).
interpretation(town(2015), closes(golden_lantern)).
interpretation(town(2015), chef(femi)).
interpretation(town(2015), restaurant(green_kettle, noodles, 20)).
interpretation(town(2015), stands_on(green_kettle, old_wall)).
interpretation(town(2015), cooks_at(femi, green_kettle)).
interpretation(town(2015), closes(green_kettle)).
interpretation(town(2015), chef(oskar)).
interpretation(town(2015), restaurant(wild_walnut, grill, 40)).
interpretation(town(2015), stands_on(wild_walnut, old_wall)).
interpretation(town(2015), cooks_at(oskar, wild_walnut)).
interpretation(town(2015), closes(wild_walnut)).
interpretation(town(2015), chef(zeno)).
interpretation(town(2015), restaurant(copper_wren, vegan, 30)).
interpretation(town(2015), stands_on(copper_wren, ferry_road)).
interpretation(town(2015), cooks_at(zeno, copper_wren)).
interpretation(town(2015), closes(copper_wren)).
interpretation(town(2015), chef(pia)).
interpretation(town(2015), restaurant(quiet_thistle, bistro, 20)).
interpretation(town(2015), stands_on(quiet_thistle, old_wall)).
interpretation(town(2015), cooks_at(pia, quiet_thistle)).
interpretation(town(2015), cooks_at(hugo, quiet_thistle)).
interpretation(town(2015), thrives(quiet_thistle)).
interpretation(town(2015), restaurant(golden_otter, tapas, 20)).
interpretation(town(2015), stands_on(golden_otter, canal_side)).
interpretation(town(2015), cooks_at(pia, golden_otter)).
interpretation(town(2015), cooks_at(rosa, golden_otter)).
interpretation(town(2015), thrives(golden_otter)).
interpretation(town(2015), restaurant(amber_pepper, vegan, 40)).
interpretation(town(2015), stands_on(amber_pepper, old_wall)).
interpretation(town(2015), cooks_at(kofi, amber_pepper)).
interpretation(town(2015), closes(amber_pepper)).
interpretation(town(2015), chef(basil)).
interpretation(town(2015), restaurant(green_badger, noodles, 30)).
interpretation(town(2015), stands_on(green_badger, canal_side)).
interpretation(town(2015), cooks_at(basil, green_badger)).
interpretation(town(2015), thrives(green_badger)).
interpretation(town(2015), restaurant(copper_pepper, grill, 60)).
interpretation(town(2015), stands_on(copper_pepper, mill_lane)).
interpretation(town(2015), cooks_at(cleo, copper_pepper)).
interpretation(town(2015), closes(copper_pepper)).
interpretation(town(2015), restaurant(velvet_badger, tapas, 90)).
interpretation(town(2015), stands_on(velvet_badger, ferry_road)).
interpretation(town(2015), cooks_at(hugo, velvet_badger)).
interpretation(town(2015), cooks_at(wim, velvet_badger)).
interpretation(town(2015), thrives(velvet_badger)).
interpretation(town(2015), restaurant(little_olive, noodles, 40)).
interpretation(town(2015), stands_on(little_olive, station_road)).
interpretation(town(2015), cooks_at(ines, little_olive)).
interpretation(town(2015), closes(little_olive)).
interpretation(town(2015), street(hill_street)).
interpretation(town(2015), restaurant(quiet_kettle, grill, 40)).
interpretation(town(2015), stands_on(quiet_kettle, hill_street)).
interpretation(town(2015), cooks_at(basil, quiet_kettle)).
interpretation(town(2015), closes(quiet_kettle)).
interpretation(town(2016), restaurant(rusty_olive, grill, 30)).
interpretation(town(2016), stands_on(rusty_olive, quay)).
interpretation(town(2016), cooks_at(milo, rusty_olive)).
interpretation(town(2016), closes(rusty_olive)).
interpretation(town(2016), restaurant(copper_plum, bistro, 60)).
interpretation(town(2016), stands_on(copper_plum, ferry_road)).
interpretation(town(2016), cooks_at(umar, copper_plum)).
interpretation(town(2016), cooks_at(greta, copper_plum)).
interpretation(town(2016), thrives(copper_plum)).
interpretation(town(2016), restaurant(velvet_ladle, bistro, 40)).
interpretation(town(2016), stands_on(velvet_ladle, market_row)).
interpretation(town(2016), cooks_at(milo, velvet_ladle)).
interpretation(town(2016), closes(velvet_ladle)).
interpretation(town(2016), chef(jun)).
interpretation(town(2016), restaurant(wild_heron, vegan, 20)).
interpretation(town(2016), stands_on(wild_heron, canal_side)).
interpretation(town(2016), cooks_at(jun, wild_heron)).
interpretation(town(2016), thrives(wild_heron)).
interpretation(town(2016), restaurant(copper_ladle, vegan, 90)).
interpretation(town(2016), stands_on(copper_ladle, mill_lane)).
interpretation(town(2016), cooks_at(wim, copper_ladle)).
interpretation(town(2016), cooks_at(zeno, copper_ladle)).
interpretation(town(2016), closes(copper_ladle)).
interpretation(town(2016), chef(edda)).
interpretation(town(2016), restaurant(quiet_heron, vegan, 60)).
interpretation(town(2016), stands_on(quiet_heron, hill_street)).
interpretation(town(2016), cooks_at(pia, quiet_heron)).
interpretation(town(2016), cooks_at(edda, quiet_heron)).
interpretation(town(2016), closes(quiet_heron)).
interpretation(town(2016), restaurant(copper_heron, noodles, 20)).
interpretation(town(2016), stands_on(copper_heron, canal_side)).
interpretation(town(2016), cooks_at(wim, copper_heron)).
interpretation(town(2016), cooks_at(zeno, copper_heron)).
interpretation(town(2016), thrives(copper_heron)).
interpretation(town(2016), chef(sven)).
interpretation(town(2016), restaurant(amber_thistle, vegan, 30)).
interpretation(town(2016), stands_on(amber_thistle, quay)).
interpretation(town(2016), cooks_at(sven, amber_thistle)).
interpretation(town(2016), cooks_at(zeno, amber_thistle)).
interpretation(town(2016), thrives(amber_thistle)).
interpretation(town(2016), restaurant(little_spoon, noodles, 20)).
interpretation(town(2016), stands_on(little_spoon, quay)).
interpretation(town(2016), cooks_at(edda, little_spoon)).
interpretation(town(2016), closes(little_spoon)).
interpretation(town(2016), restaurant(salty_goose, grill, 20)).
interpretation(town(2016), stands_on(salty_goose, canal_side)).
interpretation(town(2016), cooks_at(rosa, salty_goose)).
interpretation(town(2016), thrives(salty_goose)).
interpretation(town(2016), restaurant(rusty_barrel, vegan, 30)).
interpretation(town(2016), stands_on(rusty_barrel, station_road)).
interpretation(town(2016), cooks_at(ada, rusty_barrel)).
interpretation(town(2016), closes(rusty_barrel)).
interpretation(town(2016), chef(quinn)).
interpretation(town(2016), restaurant(merry_badger, tapas, 20)).
interpretation(town(2016), stands_on(merry_badger, market_row)).
interpretation(town(2016), cooks_at(quinn, merry_badger)).
interpretation(town(2016), cooks_at(cleo, merry_badger)).
interpretation(town(2016), closes(merry_badger)).
interpretation(town(2016), chef(yuki)).
interpretation(town(2016), restaurant(amber_kettle, bistro, 40)).
interpretation(town(2016), stands_on(amber_kettle, old_wall)).
interpretation(town(2016), cooks_at(yuki, amber_kettle)).
interpretation(town(2016), cooks_at(greta, amber_kettle)).
interpretation(town(2016), closes(amber_kettle)).
interpretation(town(2016), restaurant(little_kettle, noodles, 60)).
interpretation(town(2016), stands_on(little_kettle, station_road)).
interpretation(town(2016), cooks_at(cleo, little_kettle)).
interpretation(town(2016), closes(little_kettle)).
interpretation(town(2016), restaurant(salty_plum, bistro, 90)).
interpretation(town(2016), stands_on(salty_plum, old_wall)).
interpretation(town(2016), cooks_at(tara, salty_plum)).
interpretation(town(2016), closes(salty_plum)).
interpretation(town(2016), chef(xenia)).
interpretation(town(2016), restaurant(old_barrel, noodles, 40)).
interpretation(town(2016), stands_on(old_barrel, ferry_road)).
interpretation(town(2016), cooks_at(xenia, old_barrel)).
interpretation(town(2016), cooks_at(wim, old_barrel)).
interpretation(town(2016), closes(old_barrel)).
interpretation(town(2016), restaurant(golden_walnut, bistro, 60)).
interpretation(town(2016), stands_on(golden_walnut, quay)).
interpretation(town(2016), cooks_at(ines, golden_walnut)).
interpretation(town(2016), closes(golden_walnut)).
interpretation(town(2016), restaurant(old_kettle, bistro, 30)).
interpretation(town(2016), stands_on(old_kettle, station_road)).
interpretation(town(2016), cooks_at(wim, old_kettle)).
interpretation(town(2016), closes(old_kettle)).
interpretation(town(2016), restaurant(smoky_otter, tapas, 20)).
interpretation(town(2016), stands_on(smoky_otter, old_wall)).
interpretation(town(2016), cooks_at(cleo, smoky_otter)).
interpretation(town(2016), closes(smoky_otter)).
interpretation(town(2016), restaurant(golden_plum, tapas, 20)).
interpretation(town(2016), stands_on(golden_plum, ferry_road)).
interpretation(town(2016), cooks_at(cleo, golden_plum)).
interpretation(town(2016), closes(golden_plum)).
interpretation(town(2016), restaurant(copper_spoon, tapas, 40)).
interpretation(town(2016), stands_on(copper_spoon, canal_side)).
interpretation(town(2016), cooks_at(greta, copper_spoon)).
interpretation(town(2016), thrives(copper_spoon)).
interpretation(town(2016), restaurant(velvet_spoon, bistro, 90)).
interpretation(town(2016), stands_on(velvet_spoon, market_row)).
interpretation(town(2016), cooks_at(xenia, velvet_spoon)).
interpretation(town(2016), closes(velvet_spoon)).
interpretation(town(2016), restaurant(old_thistle, noodles, 90)).
interpretation(town(2016), stands_on(old_thistle, ferry_road)).
interpretation(town(2016), cooks_at(wim, old_thistle)).
interpretation(town(2016), closes(old_thistle)).
interpretation(town(2016), restaurant(lucky_barrel, grill, 30)).
interpretation(town(2016), stands_on(lucky_barrel, station_road)).
interpretation(town(2016), cooks_at(milo, lucky_barrel)).
interpretation(town(2016), closes(lucky_barrel)).
interpretation(town(2016), restaurant(amber_barrel, tapas, 60)).
interpretation(town(2016), stands_on(amber_barrel, canal_side)).
interpretation(town(2016), cooks_at(xenia, amber_barrel)).
interpretation(town(2016), closes(amber_barrel)).
interpretation(town(2017), restaurant(green_barrel, noodles, 60)).
interpretation(town(2017), stands_on(green_barrel, hill_street)).
interpretation(town(2017), cooks_at(kofi, green_barrel)).
interpretation(town(2017), thrives(green_barrel)).
interpretation(town(2017), restaurant(salty_walnut, grill, 40)).
interpretation(town(2017), stands_on(salty_walnut, canal_side)).
interpretation(town(2017), cooks_at(greta, salty_walnut)).
interpretation(town(2017), thrives(salty_walnut)).
interpretation(town(2017), restaurant(hungry_goose, bistro, 40)).
interpretation(town(2017), stands_on(hungry_goose, ferry_road)).
interpretation(town(2017), cooks_at(cleo, hungry_goose)).
interpretation(town(2017), closes(hungry_goose)).
interpretation(town(2017), restaurant(green_walnut, vegan, 20)).
interpretation(town(2017), stands_on(green_walnut, hill_street)).
interpretation(town(2017), cooks_at(yuki, green_walnut)).
interpretation(town(2017), closes(green_walnut)).
interpretation(town(2017), restaurant(smoky_heron, grill, 20)).
interpretation(town(2017), stands_on(smoky_heron, ferry_road)).
interpretation(town(2017), cooks_at(basil, smoky_heron)).
interpretation(town(2017), closes(smoky_heron)).
interpretation(town(2017), restaurant(salty_olive, noodles, 30)).
interpretation(town(2017), stands_on(salty_olive, ferry_road)).
interpretation(town(2017), cooks_at(quinn, salty_olive)).
interpretation(town(2017), closes(salty_olive)).
interpretation(town(2017), restaurant(red_badger, grill, 30)).
interpretation(town(2017), stands_on(red_badger, hill_street)).
interpretation(town(2017), cooks_at(ada, red_badger)).
interpretation(town(2017), closes(red_badger)).
interpretation(town(2017), restaurant(amber_plum, vegan, 90)).
interpretation(town(2017), stands_on(amber_plum, old_wall)).
interpretation(town(2017), cooks_at(cleo, amber_plum)).
interpretation(town(2017), cooks_at(basil, amber_plum)).
interpretation(town(2017), closes(amber_plum)).
interpretation(town(2017), restaurant(quiet_walnut, tapas, 60)).
interpretation(town(2017), stands_on(quiet_walnut, mill_lane)).
interpretation(town(2017), cooks_at(jun, quiet_walnut)).
interpretation(town(2017), cooks_at(pia, quiet_walnut)).
interpretation(town(2017), thrives(quiet_walnut)).
interpretation(town(2017), restaurant(golden_heron, noodles, 30)).
interpretation(town(2017), stands_on(golden_heron, station_road)).
interpretation(town(2017), cooks_at(kofi, golden_heron)).
interpretation(town(2017), thrives(golden_heron)).
interpretation(town(2017), restaurant(lucky_walnut, grill, 40)).
interpretation(town(2017), stands_on(lucky_walnut, ferry_road)).
interpretation(town(2017), cooks_at(xenia, lucky_walnut)).
interpretation(town(2017), cooks_at(umar, lucky_walnut)).
interpretation(town(2017), closes(lucky_walnut)).
interpretation(town(2017), restaurant(lucky_badger, grill, 60)).
interpretation(town(2017), stands_on(lucky_badger, canal_side)).
interpretation(town(2017), cooks_at(femi, lucky_badger)).
interpretation(town(2017), closes(lucky_badger)).
interpretation(town(2017), restaurant(silver_plum, noodles, 20)).
interpretation(town(2017), stands_on(silver_plum, old_wall)).
interpretation(town(2017), cooks_at(zeno, silver_plum)).
interpretation(town(2017), cooks_at(pia, silver_plum)).
interpretation(town(2017), thrives(silver_plum)).
interpretation(town(2017), restaurant(green_plum, grill, 60)).
interpretation(town(2017), stands_on(green_plum, canal_side)).
interpretation(town(2017), cooks_at(rosa, green_plum)).
interpretation(town(2017), thrives(green_plum)).
interpretation(town(2017), restaurant(salty_fig, noodles, 30)).
interpretation(town(2017), stands_on(salty_fig, market_row)).
interpretation(town(2017), cooks_at(kofi, salty_fig)).
interpretation(town(2017), thrives(salty_fig)).
interpretation(town(2017), restaurant(rusty_plum, grill, 40)).
interpretation(town(2017), stands_on(rusty_plum, old_wall)).
interpretation(town(2017), cooks_at(xenia, rusty_plum)).
interpretation(town(2017), closes(rusty_plum)).
interpretation(town(2017), restaurant(velvet_fig, tapas, 60)).
interpretation(town(2017), stands_on(velvet_fig, canal_side)).
interpretation(town(2017), cooks_at(quinn, velvet_fig)).
interpretation(town(2017), cooks_at(greta, velvet_fig)).
interpretation(town(2017), thrives(velvet_fig)).
interpretation(town(2017), chef(lena)).
interpretation(town(2017), restaurant(velvet_anchor, bistro, 60)).
interpretation(town(2017), stands_on(velvet_anchor, ferry_road)).
interpretation(town(2017), cooks_at(lena, velvet_anchor)).
interpretation(town(2017), cooks_at(edda, velvet_anchor)).
interpretation(town(2017), closes(velvet_anchor)).
interpretation(town(2017), restaurant(merry_pepper, vegan, 90)).
interpretation(town(2017), stands_on(merry_pepper, old_wall)).
interpretation(town(2017), cooks_at(ines, merry_pepper)).
interpretation(town(2017), closes(merry_pepper)).
interpretation(town(2017), restaurant(smoky_plum, tapas, 60)).
interpretation(town(2017), stands_on(smoky_plum, ferry_road)).
interpretation(town(2017), cooks_at(edda, smoky_plum)).
interpretation(town(2017), closes(smoky_plum)).
interpretation(town(2017), restaurant(merry_thistle, bistro, 60)).
interpretation(town(2017), stands_on(merry_thistle, station_road)).
interpretation(town(2017), cooks_at(pia, merry_thistle)).
interpretation(town(2017), cooks_at(ada, merry_thistle)).
interpretation(town(2017), thrives(merry_thistle)).
interpretation(town(2017), restaurant(golden_barrel, vegan, 60)).
interpretation(town(2017), stands_on(golden_barrel, station_road)).
interpretation(town(2017), cooks_at(zeno, golden_barrel)).
interpretation(town(2017), closes(golden_barrel)).
interpretation(town(2017), restaurant(amber_badger, bistro, 30)).
interpretation(town(2017), stands_on(amber_badger, mill_lane)).
interpretation(town(2017), cooks_at(quinn, amber_badger)).
interpretation(town(2017), closes(amber_badger)).
interpretation(town(2017), restaurant(quiet_wren, tapas, 20)).
interpretation(town(2017), stands_on(quiet_wren, quay)).
interpretation(town(2017), cooks_at(zeno, quiet_wren)).
interpretation(town(2017), closes(quiet_wren)).
interpretation(town(2017), restaurant(old_wren, noodles, 30)).
interpretation(town(2017), stands_on(old_wren, quay)).
interpretation(town(2017), cooks_at(wim, old_wren)).
interpretation(town(2017), cooks_at(jun, old_wren)).
interpretation(town(2017), thrives(old_wren)).
interpretation(town(2018), restaurant(blue_otter, vegan, 60)).
interpretation(town(2018), stands_on(blue_otter, market_row)).
interpretation(town(2018), cooks_at(cleo, blue_otter)).
interpretation(town(2018), closes(blue_otter)).
interpretation(town(2018), restaurant(hungry_pepper, grill, 90)).
interpretation(town(2018), stands_on(hungry_pepper, old_wall)).
interpretation(town(2018), cooks_at(ines, hungry_pepper)).
interpretation(town(2018), closes(hungry_pepper)).
interpretation(town(2018), restaurant(silver_olive, bistro, 90)).
interpretation(town(2018), stands_on(silver_olive, ferry_road)).
interpretation(town(2018), cooks_at(ines, silver_olive)).
interpretation(town(2018), closes(silver_olive)).
interpretation(town(2018), restaurant(rusty_heron, grill, 30)).
interpretation(town(2018), stands_on(rusty_heron, station_road)).
interpretation(town(2018), cooks_at(hugo, rusty_heron)).
interpretation(town(2018), cooks_at(rosa, rusty_heron)).
interpretation(town(2018), thrives(rusty_heron)).
interpretation(town(2018), restaurant(smoky_thistle, grill, 20)).
interpretation(town(2018), stands_on(smoky_thistle, quay)).
interpretation(town(2018), cooks_at(pia, smoky_thistle)).
interpretation(town(2018), thrives(smoky_thistle)).
interpretation(town(2018), restaurant(red_walnut, tapas, 20)).
interpretation(town(2018), stands_on(red_walnut, ferry_road)).
interpretation(town(2018), cooks_at(vera, red_walnut)).
interpretation(town(2018), thrives(red_walnut)).
interpretation(town(2018), restaurant(salty_barrel, tapas, 20)).
interpretation(town(2018), stands_on(salty_barrel, hill_street)).
interpretation(town(2018), cooks_at(nadia, salty_barrel)).
interpretation(town(2018), cooks_at(lena, salty_barrel)).
interpretation(town(2018), closes(salty_barrel)).
interpretation(town(2018), restaurant(rusty_thistle, tapas, 30)).
interpretation(town(2018), stands_on(rusty_thistle, quay)).
interpretation(town(2018), cooks_at(xenia, rusty_thistle)).
interpretation(town(2018), closes(rusty_thistle)).
interpretation(town(2018), restaurant(green_lantern, tapas, 30)).
interpretation(town(2018), stands_on(green_lantern, ferry_road)).
interpretation(town(2018), cooks_at(hugo, green_lantern)).
interpretation(town(2018), thrives(green_lantern)).
interpretation(town(2018), restaurant(wild_oven, tapas, 30)).
interpretation(town(2018), stands_on(wild_oven, ferry_road)).
interpretation(town(2018), cooks_at(dario, wild_oven)).
interpretation(town(2018), thrives(wild_oven)).
interpretation(town(2018), restaurant(merry_lantern, noodles, 30)).
interpretation(town(2018), stands_on(merry_lantern, station_road)).
interpretation(town(2018), cooks_at(vera, merry_lantern)).
interpretation(town(2018), thrives(merry_lantern)).
interpretation(town(2018), restaurant(lucky_otter, bistro, 90)).
interpretation(town(2018), stands_on(lucky_otter, mill_lane)).
interpretation(town(2018), cooks_at(basil, lucky_otter)).
interpretation(town(2018), closes(lucky_otter)).
interpretation(town(2018), restaurant(silver_thistle, noodles, 60)).
interpretation(town(2018), stands_on(silver_thistle, quay)).
interpretation(town(2018), cooks_at(basil, silver_thistle)).
interpretation(town(2018), cooks_at(femi, silver_thistle)).
interpretation(town(2018), thrives(silver_thistle)).
interpretation(town(2018), restaurant(merry_wren, tapas, 60)).
interpretation(town(2018), stands_on(merry_wren, hill_street)).
interpretation(town(2018), cooks_at(dario, merry_wren)).
interpretation(town(2018), cooks_at(cleo, merry_wren)).
interpretation(town(2018), closes(merry_wren)).
interpretation(town(2018), restaurant(salty_lantern, noodles, 90)).
interpretation(town(2018), stands_on(salty_lantern, station_road)).
interpretation(town(2018), cooks_at(jun, salty_lantern)).
interpretation(town(2018), thrives(salty_lantern)).
interpretation(town(2018), restaurant(lucky_thistle, tapas, 40)).
interpretation(town(2018), stands_on(lucky_thistle, hill_street)).
interpretation(town(2018), cooks_at(femi, lucky_thistle)).
interpretation(town(2018), closes(lucky_thistle)).
interpretation(town(2018), restaurant(velvet_plum, bistro, 40)).
interpretation(town(2018), stands_on(velvet_plum, canal_side)).
interpretation(town(2018), cooks_at(rosa, velvet_plum)).
interpretation(town(2018), thrives(velvet_plum)).
interpretation(town(2018), restaurant(wild_kettle, noodles, 60)).
interpretation(town(2018), stands_on(wild_kettle, hill_street)).
interpretation(town(2018), cooks_at(zeno, wild_kettle)).
interpretation(town(2018), closes(wild_kettle)).
interpretation(town(2018), restaurant(quiet_lantern, tapas, 30)).
interpretation(town(2018), stands_on(quiet_lantern, hill_street)).
interpretation(town(2018), cooks_at(oskar, quiet_lantern)).
interpretation(town(2018), cooks_at(greta, quiet_lantern)).
interpretation(town(2018), closes(quiet_lantern)).
interpretation(town(2018), restaurant(blue_wren, grill, 40)).
interpretation(town(2018), stands_on(blue_wren, station_road)).
interpretation(town(2018), cooks_at(umar, blue_wren)).
interpretation(town(2018), closes(blue_wren)).
interpretation(town(2018), restaurant(wild_wren, tapas, 20)).
interpretation(town(2018), stands_on(wild_wren, canal_side)).
interpretation(town(2018), cooks_at(oskar, wild_wren)).
interpretation(town(2018), thrives(wild_wren)).
interpretation(town(2018), restaurant(velvet_goose, bistro, 20)).
interpretation(town(2018), stands_on(velvet_goose, ferry_road)).
interpretation(town(2018), cooks_at(xenia, velvet_goose)).
interpretation(town(2018), thrives(velvet_goose)).
interpretation(town(2018), restaurant(little_thistle, grill, 40)).
interpretation(town(2018), stands_on(little_thistle, hill_street)).
interpretation(town(2018), cooks_at(basil, little_thistle)).
interpretation(town(2018), cooks_at(ines, little_thistle)).
interpretation(town(2018), closes(little_thistle)).
interpretation(town(2018), restaurant(quiet_plum, grill, 40)).
interpretation(town(2018), stands_on(quiet_plum, ferry_road)).
interpretation(town(2018), cooks_at(xenia, quiet_plum)).
interpretation(town(2018), closes(quiet_plum)).
interpretation(town(2018), restaurant(silver_walnut, bistro, 20)).
interpretation(town(2018), stands_on(silver_walnut, old_wall)).
interpretation(town(2018), cooks_at(pia, silver_walnut)).
interpretation(town(2018), closes(silver_walnut)).
interpretation(town(2019), restaurant(silver_lantern, tapas, 60)).
interpretation(town(2019), stands_on(silver_lantern, ferry_road)).
interpretation(town(2019), cooks_at(pia, silver_lantern)).
interpretation(town(2019), thrives(silver_lantern)).
interpretation(town(2019), restaurant(blue_walnut, bistro, 40)).
interpretation(town(2019), stands_on(blue_walnut, mill_lane)).
interpretation(town(2019), cooks_at(hugo, blue_walnut)).
interpretation(town(2019), cooks_at(kofi, blue_walnut)).
interpretation(town(2019), thrives(blue_walnut)).
interpretation(town(2019), restaurant(blue_thistle, grill, 60)).
interpretation(town(2019), stands_on(blue_thistle, hill_street)).
interpretation(town(2019), cooks_at(cleo, blue_thistle)).
interpretation(town(2019), cooks_at(quinn, blue_thistle)).
interpretation(town(2019), closes(blue_thistle)).
interpretation(town(2019), restaurant(rusty_otter, noodles, 60)).
interpretation(town(2019), stands_on(rusty_otter, market_row)).
interpretation(town(2019), cooks_at(basil, rusty_otter)).
interpretation(town(2019), cooks_at(pia, rusty_otter)).
interpretation(town(2019), thrives(rusty_otter)).
interpretation(town(2019), restaurant(silver_wren, vegan, 90)).
interpretation(town(2019), stands_on(silver_wren, hill_street)).
interpretation(town(2019), cooks_at(nadia, silver_wren)).
interpretation(town(2019), closes(silver_wren)).
interpretation(town(2019), restaurant(merry_ladle, grill, 90)).
interpretation(town(2019), stands_on(merry_ladle, market_row)).
interpretation(town(2019), cooks_at(dario, merry_ladle)).
interpretation(town(2019), closes(merry_ladle)).
interpretation(town(2019), restaurant(rusty_wren, tapas, 60)).
interpretation(town(2019), stands_on(rusty_wren, station_road)).
interpretation(town(2019), cooks_at(hugo, rusty_wren)).
interpretation(town(2019), thrives(rusty_wren)).
interpretation(town(2019), restaurant(rusty_ladle, noodles, 90)).
interpretation(town(2019), stands_on(rusty_ladle, market_row)).
interpretation(town(2019), cooks_at(jun, rusty_ladle)).
interpretation(town(2019), thrives(rusty_ladle)).
interpretation(town(2019), restaurant(silver_pepper, grill, 90)).
interpretation(town(2019), stands_on(silver_pepper, ferry_road)).
interpretation(town(2019), cooks_at(ines, silver_pepper)).
interpretation(town(2019), closes(silver_pepper)).
interpretation(town(2019), restaurant(wild_pepper, noodles, 30)).
interpretation(town(2019), stands_on(wild_pepper, old_wall)).
interpretation(town(2019), cooks_at(edda, wild_pepper)).
interpretation(town(2019), closes(wild_pepper)).
interpretation(town(2019), restaurant(velvet_oven, grill, 90)).
interpretation(town(2019), stands_on(velvet_oven, old_wall)).
interpretation(town(2019), cooks_at(cleo, velvet_oven)).
interpretation(town(2019), closes(velvet_oven)).
interpretation(town(2019), restaurant(merry_anchor, vegan, 90)).
interpretation(town(2019), stands_on(merry_anchor, old_wall)).
interpretation(town(2019), cooks_at(zeno, merry_anchor)).
interpretation(town(2019), cooks_at(dario, merry_anchor)).
interpretation(town(2019), closes(merry_anchor)).
interpretation(town(2019), restaurant(smoky_fig, tapas, 20)).
interpretation(town(2019), stands_on(smoky_fig, market_row)).
interpretation(town(2019), cooks_at(pia, smoky_fig)).
interpretation(town(2019), thrives(smoky_fig)).
interpretation(town(2019), restaurant(old_lantern, tapas, 40)).
interpretation(town(2019), stands_on(old_lantern, quay)).
interpretation(town(2019), cooks_at(hugo, old_lantern)).
interpretation(town(2019), thrives(old_lantern)).
interpretation(town(2019), restaurant(hungry_plum, bistro, 20)).
interpretation(town(2019), stands_on(hungry_plum, old_wall)).
interpretation(town(2019), cooks_at(sven, hungry_plum)).
interpretation(town(2019), cooks_at(greta, hungry_plum)).
interpretation(town(2019), thrives(hungry_plum)).
interpretation(town(2019), restaurant(merry_walnut, noodles, 60)).
interpretation(town(2019), stands_on(merry_walnut, ferry_road)).
interpretation(town(2019), cooks_at(ada, merry_walnut)).
interpretation(town(2019), cooks_at(dario, merry_walnut)).
interpretation(town(2019), closes(merry_walnut)).
interpretation(town(2019), restaurant(blue_heron, vegan, 90)).
interpretation(town(2019), stands_on(blue_heron, hill_street)).
interpretation(town(2019), cooks_at(basil, blue_heron)).
interpretation(town(2019), closes(blue_heron)).
interpretation(town(2019), restaurant(quiet_otter, noodles, 40)).
interpretation(town(2019), stands_on(quiet_otter, quay)).
interpretation(town(2019), cooks_at(xenia, quiet_otter)).
interpretation(town(2019), cooks_at(umar, quiet_otter)).
interpretation(town(2019), closes(quiet_otter)).
interpretation(town(2019), restaurant(old_anchor, noodles, 20)).
interpretation(town(2019), stands_on(old_anchor, hill_street)).
interpretation(town(2019), cooks_at(vera, old_anchor)).
interpretation(town(2019), closes(old_anchor)).
interpretation(town(2019), restaurant(golden_ladle, bistro, 30)).
interpretation(town(2019), stands_on(golden_ladle, quay)).
interpretation(town(2019), cooks_at(rosa, golden_ladle)).
interpretation(town(2019), thrives(golden_ladle)).
interpretation(town(2019), restaurant(salty_pepper, tapas, 20)).
interpretation(town(2019), stands_on(salty_pepper, canal_side)).
interpretation(town(2019), cooks_at(zeno, salty_pepper)).
interpretation(town(2019), closes(salty_pepper)).
interpretation(town(2019), restaurant(rusty_lantern, vegan, 20)).
interpretation(town(2019), stands_on(rusty_lantern, mill_lane)).
interpretation(town(2019), cooks_at(wim, rusty_lantern)).
interpretation(town(2019), closes(rusty_lantern)).
interpretation(town(2019), restaurant(red_anchor, grill, 60)).
interpretation(town(2019), stands_on(red_anchor, ferry_road)).
interpretation(town(2019), cooks_at(jun, red_anchor)).
interpretation(town(2019), cooks_at(nadia, red_anchor)).
interpretation(town(2019), thrives(red_anchor)).
interpretation(town(2019), restaurant(green_heron, vegan, 40)).
interpretation(town(2019), stands_on(green_heron, canal_side)).
interpretation(town(2019), cooks_at(ada, green_heron)).
interpretation(town(2019), closes(green_heron)).
interpretation(town(2019), restaurant(little_badger, grill, 30)).
interpretation(town(2019), stands_on(little_badger, canal_side)).
interpretation(town(2019), cooks_at(milo, little_badger)).
interpretation(town(2019), cooks_at(greta, little_badger)).
interpretation(town(2019), thrives(little_badger)).
interpretation(town(2020), restaurant(smoky_walnut, noodles, 60)).
interpretation(town(2020), stands_on(smoky_walnut, market_row)).
interpretation(town(2020), cooks_at(milo, smoky_walnut)).
interpretation(town(2020), closes(smoky_walnut)).
interpretation(town(2020), restaurant(amber_wren, vegan, 40)).
interpretation(town(2020), stands_on(amber_wren, station_road)).
interpretation(town(2020), cooks_at(edda, amber_wren)).
interpretation(town(2020), closes(amber_wren)).
interpretation(town(2020), restaurant(copper_thistle, tapas, 20)).
interpretation(town(2020), stands_on(copper_thistle, hill_street)).
interpretation(town(2020), cooks_at(quinn, copper_thistle)).
interpretation(town(2020), cooks_at(femi, copper_thistle)).
interpretation(town(2020), closes(copper_thistle)).
interpretation(town(2020), restaurant(smoky_olive, noodles, 40)).
interpretation(town(2020), stands_on(smoky_olive, ferry_road)).
interpretation(town(2020), cooks_at(quinn, smoky_olive)).
interpretation(town(2020), closes(smoky_olive)).
interpretation(town(2020), restaurant(velvet_pepper, tapas, 60)).
interpretation(town(2020), stands_on(velvet_pepper, old_wall)).
interpretation(town(2020), cooks_at(edda, velvet_pepper)).
interpretation(town(2020), closes(velvet_pepper)).
interpretation(town(2020), restaurant(old_oven, bistro, 60)).
interpretation(town(2020), stands_on(old_oven, hill_street)).
interpretation(town(2020), cooks_at(tara, old_oven)).
interpretation(town(2020), closes(old_oven)).
interpretation(town(2020), restaurant(old_otter, vegan, 30)).
interpretation(town(2020), stands_on(old_otter, old_wall)).
interpretation(town(2020), cooks_at(milo, old_otter)).
interpretation(town(2020), cooks_at(tara, old_otter)).
interpretation(town(2020), closes(old_otter)).
interpretation(town(2020), restaurant(green_wren, noodles, 60)).
interpretation(town(2020), stands_on(green_wren, mill_lane)).
interpretation(town(2020), cooks_at(greta, green_wren)).
interpretation(town(2020), cooks_at(basil, green_wren)).
interpretation(town(2020), thrives(green_wren)).
interpretation(town(2020), restaurant(copper_barrel, tapas, 40)).
interpretation(town(2020), stands_on(copper_barrel, market_row)).
interpretation(town(2020), cooks_at(hugo, copper_barrel)).
interpretation(town(2020), thrives(copper_barrel)).
interpretation(town(2020), restaurant(golden_kettle, noodles, 20)).
interpretation(town(2020), stands_on(golden_kettle, quay)).
interpretation(town(2020), cooks_at(kofi, golden_kettle)).
interpretation(town(2020), cooks_at(dario, golden_kettle)).
interpretation(town(2020), thrives(golden_kettle)).
interpretation(town(2020), restaurant(wild_thistle, grill, 60)).
interpretation(town(2020), stands_on(wild_thistle, ferry_road)).
interpretation(town(2020), cooks_at(hugo, wild_thistle)).
interpretation(town(2020), cooks_at(nadia, wild_thistle)).
interpretation(town(2020), thrives(wild_thistle)).
interpretation(town(2020), restaurant(old_pepper, tapas, 40)).
interpretation(town(2020), stands_on(old_pepper, station_road)).
interpretation(town(2020), cooks_at(oskar, old_pepper)).
interpretation(town(2020), cooks_at(femi, old_pepper)).
interpretation(town(2020), closes(old_pepper)).
interpretation(town(2020), restaurant(red_spoon, tapas, 60)).
interpretation(town(2020), stands_on(red_spoon, old_wall)).
interpretation(town(2020), cooks_at(yuki, red_spoon)).
interpretation(town(2020), closes(red_spoon)).
interpretation(town(2020), restaurant(little_wren, vegan, 60)).
interpretation(town(2020), stands_on(little_wren, mill_lane)).
interpretation(town(2020), cooks_at(milo, little_wren)).
interpretation(town(2020), closes(little_wren)).
interpretation(town(2020), restaurant(rusty_badger, tapas, 40)).
interpretation(town(2020), stands_on(rusty_badger, market_row)).
interpretation(town(2020), cooks_at(quinn, rusty_badger)).
interpretation(town(2020), closes(rusty_badger)).
interpretation(town(2020), restaurant(quiet_barrel, vegan, 20)).
interpretation(town(2020), stands_on(quiet_barrel, quay)).
interpretation(town(2020), cooks_at(edda, quiet_barrel)).
interpretation(town(2020), cooks_at(cleo, quiet_barrel)).
interpretation(town(2020), closes(quiet_barrel)).
interpretation(town(2020), restaurant(smoky_kettle, vegan, 20)).
interpretation(town(2020), stands_on(smoky_kettle, quay)).
interpretation(town(2020), cooks_at(milo, smoky_kettle)).
interpretation(town(2020), cooks_at(umar, smoky_kettle)).
interpretation(town(2020), closes(smoky_kettle)).
interpretation(town(2020), restaurant(lucky_wren, noodles, 20)).
interpretation(town(2020), stands_on(lucky_wren, market_row)).
interpretation(town(2020), cooks_at(xenia, lucky_wren)).
interpretation(town(2020), cooks_at(wim, lucky_wren)).
interpretation(town(2020), closes(lucky_wren)).
interpretation(town(2020), restaurant(smoky_anchor, tapas, 40)).
interpretation(town(2020), stands_on(smoky_anchor, mill_lane)).
interpretation(town(2020), cooks_at(zeno, smoky_anchor)).
interpretation(town(2020), cooks_at(xenia, smoky_anchor)).
interpretation(town(2020), closes(smoky_anchor)).
interpretation(town(2020), restaurant(old_walnut, noodles, 20)).
interpretation(town(2020), stands_on(old_walnut, hill_street)).
interpretation(town(2020), cooks_at(yuki, old_walnut)).
interpretation(town(2020), cooks_at(ines, old_walnut)).
interpretation(town(2020), closes(old_walnut)).
interpretation(town(2020), restaurant(old_badger, grill, 60)).
interpretation(town(2020), stands_on(old_badger, mill_lane)).
interpretation(town(2020), cooks_at(quinn, old_badger)).
interpretation(town(2020), closes(old_badger)).
interpretation(town(2020), restaurant(green_pepper, tapas, 30)).
interpretation(town(2020), stands_on(green_pepper, ferry_road)).
interpretation(town(2020), cooks_at(quinn, green_pepper)).
interpretation(town(2020), cooks_at(hugo, green_pepper)).
interpretation(town(2020), thrives(green_pepper)).
interpretation(town(2020), restaurant(old_ladle, noodles, 60)).
interpretation(town(2020), stands_on(old_ladle, mill_lane)).
interpretation(town(2020), cooks_at(ines, old_ladle)).
interpretation(town(2020), cooks_at(vera, old_ladle)).
interpretation(town(2020), thrives(old_ladle)).
interpretation(town(2020), restaurant(little_heron, grill, 60)).
interpretation(town(2020), stands_on(little_heron, mill_lane)).
interpretation(town(2020), cooks_at(dario, little_heron)).
interpretation(town(2020), closes(little_heron)).
interpretation(town(2020), restaurant(lucky_anchor, grill, 60)).
interpretation(town(2020), stands_on(lucky_anchor, market_row)).
interpretation(town(2020), cooks_at(rosa, lucky_anchor)).
interpretation(town(2020), closes(lucky_anchor)).
interpretation(town(2021), restaurant(copper_fig, tapas, 40)).
interpretation(town(2021), stands_on(copper_fig, ferry_road)).
interpretation(town(2021), cooks_at(lena, copper_fig)).
interpretation(town(2021), closes(copper_fig)).
interpretation(town(2021), restaurant(golden_olive, bistro, 60)).
interpretation(town(2021), stands_on(golden_olive, old_wall)).
interpretation(town(2021), cooks_at(tara, golden_olive)).
interpretation(town(2021), closes(golden_olive)).
interpretation(town(2021), restaurant(hungry_barrel, bistro, 40)).
interpretation(town(2021), stands_on(hungry_barrel, ferry_road)).
interpretation(town(2021), cooks_at(umar, hungry_barrel)).
interpretation(town(2021), thrives(hungry_barrel)).
interpretation(town(2021), restaurant(lucky_olive, grill, 20)).
interpretation(town(2021), stands_on(lucky_olive, quay)).
interpretation(town(2021), cooks_at(edda, lucky_olive)).
interpretation(town(2021), closes(lucky_olive)).
interpretation(town(2021), restaurant(silver_kettle, grill, 90)).
interpretation(town(2021), stands_on(silver_kettle, canal_side)).
interpretation(town(2021), cooks_at(quinn, silver_kettle)).
interpretation(town(2021), closes(silver_kettle)).
interpretation(town(2021), restaurant(green_ladle, tapas, 30)).
interpretation(town(2021), stands_on(green_ladle, quay)).
interpretation(town(2021), cooks_at(basil, green_ladle)).
interpretation(town(2021), closes(green_ladle)).
interpretation(town(2021), restaurant(blue_fig, bistro, 90)).
interpretation(town(2021), stands_on(blue_fig, hill_street)).
interpretation(town(2021), cooks_at(dario, blue_fig)).
interpretation(town(2021), closes(blue_fig)).
interpretation(town(2021), restaurant(lucky_plum, tapas, 90)).
interpretation(town(2021), stands_on(lucky_plum, ferry_road)).
interpretation(town(2021), cooks_at(edda, lucky_plum)).
interpretation(town(2021), cooks_at(greta, lucky_plum)).
interpretation(town(2021), thrives(lucky_plum)).
interpretation(town(2021), restaurant(salty_kettle, grill, 90)).
interpretation(town(2021), stands_on(salty_kettle, station_road)).
interpretation(town(2021), cooks_at(edda, salty_kettle)).
interpretation(town(2021), closes(salty_kettle)).
interpretation(town(2021), restaurant(velvet_wren, noodles, 60)).
interpretation(town(2021), stands_on(velvet_wren, market_row)).
interpretation(town(2021), cooks_at(umar, velvet_wren)).
interpretation(town(2021), closes(velvet_wren)).
interpretation(town(2021), restaurant(little_plum, noodles, 40)).
interpretation(town(2021), stands_on(little_plum, canal_side)).
interpretation(town(2021), cooks_at(ada, little_plum)).
interpretation(town(2021), thrives(little_plum)).
interpretation(town(2021), restaurant(wild_spoon, grill, 90)).
interpretation(town(2021), stands_on(wild_spoon, station_road)).
interpretation(town(2021), cooks_at(quinn, wild_spoon)).
interpretation(town(2021), cooks_at(xenia, wild_spoon)).
interpretation(town(2021), closes(wild_spoon)).
interpretation(town(2021), restaurant(blue_badger, tapas, 30)).
interpretation(town(2021), stands_on(blue_badger, mill_lane)).
interpretation(town(2021), cooks_at(basil, blue_badger)).
interpretation(town(2021), closes(blue_badger)).
interpretation(town(2021), restaurant(lucky_kettle, noodles, 30)).
interpretation(town(2021), stands_on(lucky_kettle, mill_lane)).
interpretation(town(2021), cooks_at(yuki, lucky_kettle)).
interpretation(town(2021), closes(lucky_kettle)).
interpretation(town(2021), restaurant(hungry_thistle, bistro, 20)).
interpretation(town(2021), stands_on(hungry_thistle, old_wall)).
interpretation(town(2021), cooks_at(nadia, hungry_thistle)).
interpretation(town(2021), closes(hungry_thistle)).
interpretation(town(2021), restaurant(red_otter, vegan, 60)).
interpretation(town(2021), stands_on(red_otter, mill_lane)).
interpretation(town(2021), cooks_at(jun, red_otter)).
interpretation(town(2021), cooks_at(cleo, red_otter)).
interpretation(town(2021), thrives(red_otter)).
interpretation(town(2021), restaurant(old_goose, grill, 20)).
interpretation(town(2021), stands_on(old_goose, station_road)).
interpretation(town(2021), cooks_at(rosa, old_goose)).
interpretation(town(2021), cooks_at(ada, old_goose)).
interpretation(town(2021), thrives(old_goose)).
interpretation(town(2021), restaurant(velvet_lantern, tapas, 20)).
interpretation(town(2021), stands_on(velvet_lantern, station_road)).
interpretation(town(2021), cooks_at(hugo, velvet_lantern)).
interpretation(town(2021), thrives(velvet_lantern)).
interpretation(town(2021), restaurant(salty_anchor, bistro, 40)).
interpretation(town(2021), stands_on(salty_anchor, old_wall)).
interpretation(town(2021), cooks_at(basil, salty_anchor)).
interpretation(town(2021), cooks_at(dario, salty_anchor)).
interpretation(town(2021), closes(salty_anchor)).
interpretation(town(2021), restaurant(merry_olive, grill, 20)).
interpretation(town(2021), stands_on(merry_olive, ferry_road)).
interpretation(town(2021), cooks_at(rosa, merry_olive)).
interpretation(town(2021), cooks_at(vera, merry_olive)).
interpretation(town(2021), thrives(merry_olive)).
interpretation(town(2021), restaurant(amber_lantern, tapas, 90)).
interpretation(town(2021), stands_on(amber_lantern, ferry_road)).
interpretation(town(2021), cooks_at(umar, amber_lantern)).
interpretation(town(2021), thrives(amber_lantern)).
interpretation(town(2021), restaurant(red_heron, bistro, 90)).
interpretation(town(2021), stands_on(red_heron, quay)).
interpretation(town(2021), cooks_at(ines, red_heron)).
interpretation(town(2021), closes(red_heron)).
interpretation(town(2021), restaurant(blue_plum, noodles, 30)).
interpretation(town(2021), stands_on(blue_plum, mill_lane)).
interpretation(town(2021), cooks_at(kofi, blue_plum)).
interpretation(town(2021), cooks_at(greta, blue_plum)).
interpretation(town(2021), thrives(blue_plum)).
interpretation(town(2021), restaurant(green_spoon, noodles, 60)).
interpretation(town(2021), stands_on(green_spoon, station_road)).
interpretation(town(2021), cooks_at(quinn, green_spoon)).
interpretation(town(2021), closes(green_spoon)).
interpretation(town(2021), restaurant(red_wren, bistro, 20)).
interpretation(town(2021), stands_on(red_wren, canal_side)).
interpretation(town(2021), cooks_at(hugo, red_wren)).
interpretation(town(2021), cooks_at(sven, red_wren)).
interpretation(town(2021), thrives(red_wren)).
interpretation(town(2022), restaurant(smoky_pepper, tapas, 90)).
interpretation(town(2022), stands_on(smoky_pepper, market_row)).
interpretation(town(2022), cooks_at(femi, smoky_pepper)).
interpretation(town(2022), cooks_at(edda, smoky_pepper)).
interpretation(town(2022), closes(smoky_pepper)).
interpretation(town(2022), restaurant(amber_heron, bistro, 20)).
interpretation(town(2022), stands_on(amber_heron, market_row)).
interpretation(town(2022), cooks_at(tara, amber_heron)).
interpretation(town(2022), closes(amber_heron)).
interpretation(town(2022), restaurant(green_goose, noodles, 20)).
interpretation(town(2022), stands_on(green_goose, quay)).
interpretation(town(2022), cooks_at(edda, green_goose)).
interpretation(town(2022), closes(green_goose)).
interpretation(town(2022), restaurant(amber_anchor, bistro, 20)).
interpretation(town(2022), stands_on(amber_anchor, quay)).
interpretation(town(2022), cooks_at(sven, amber_anchor)).
interpretation(town(2022), thrives(amber_anchor)).
interpretation(town(2022), restaurant(copper_lantern, vegan, 20)).
interpretation(town(2022), stands_on(copper_lantern, canal_side)).
interpretation(town(2022), cooks_at(hugo, copper_lantern)).
interpretation(town(2022), thrives(copper_lantern)).
interpretation(town(2022), restaurant(rusty_anchor, noodles, 30)).
interpretation(town(2022), stands_on(rusty_anchor, market_row)).
interpretation(town(2022), cooks_at(basil, rusty_anchor)).
interpretation(town(2022), closes(rusty_anchor)).
interpretation(town(2022), restaurant(hungry_lantern, bistro, 40)).
interpretation(town(2022), stands_on(hungry_lantern, station_road)).
interpretation(town(2022), cooks_at(edda, hungry_lantern)).
interpretation(town(2022), closes(hungry_lantern)).
interpretation(town(2022), restaurant(wild_barrel, bistro, 30)).
interpretation(town(2022), stands_on(wild_barrel, ferry_road)).
interpretation(town(2022), cooks_at(kofi, wild_barrel)).
interpretation(town(2022), thrives(wild_barrel)).
interpretation(town(2022), restaurant(rusty_oven, grill, 40)).
interpretation(town(2022), stands_on(rusty_oven, quay)).
interpretation(town(2022), cooks_at(yuki, rusty_oven)).
interpretation(town(2022), cooks_at(lena, rusty_oven)).
interpretation(town(2022), closes(rusty_oven)).
interpretation(town(2022), restaurant(lucky_lantern, grill, 90)).
interpretation(town(2022), stands_on(lucky_lantern, station_road)).
interpretation(town(2022), cooks_at(tara, lucky_lantern)).
interpretation(town(2022), closes(lucky_lantern)).
interpretation(town(2022), restaurant(golden_wren, bistro, 60)).
interpretation(town(2022), stands_on(golden_wren, market_row)).
interpretation(town(2022), cooks_at(pia, golden_wren)).
interpretation(town(2022), closes(golden_wren)).
interpretation(town(2022), restaurant(quiet_goose, bistro, 90)).
interpretation(town(2022), stands_on(quiet_goose, old_wall)).
interpretation(town(2022), cooks_at(cleo, quiet_goose)).
interpretation(town(2022), cooks_at(sven, quiet_goose)).
interpretation(town(2022), thrives(quiet_goose)).
interpretation(town(2022), restaurant(lucky_pepper, bistro, 90)).
interpretation(town(2022), stands_on(lucky_pepper, old_wall)).
interpretation(town(2022), cooks_at(yuki, lucky_pepper)).
interpretation(town(2022), closes(lucky_pepper)).
interpretation(town(2022), restaurant(copper_otter, bistro, 20)).
interpretation(town(2022), stands_on(copper_otter, hill_street)).
interpretation(town(2022), cooks_at(dario, copper_otter)).
interpretation(town(2022), closes(copper_otter)).
interpretation(town(2022), restaurant(hungry_fig, noodles, 60)).
interpretation(town(2022), stands_on(hungry_fig, hill_street)).
interpretation(town(2022), cooks_at(ines, hungry_fig)).
interpretation(town(2022), cooks_at(sven, hungry_fig)).
interpretation(town(2022), thrives(hungry_fig)).
interpretation(town(2022), restaurant(salty_ladle, noodles, 40)).
interpretation(town(2022), stands_on(salty_ladle, old_wall)).
interpretation(town(2022), cooks_at(hugo, salty_ladle)).
interpretation(town(2022), cooks_at(pia, salty_ladle)).
interpretation(town(2022), thrives(salty_ladle)).
interpretation(town(2022), restaurant(salty_oven, bistro, 60)).
interpretation(town(2022), stands_on(salty_oven, market_row)).
interpretation(town(2022), cooks_at(kofi, salty_oven)).
interpretation(town(2022), cooks_at(lena, salty_oven)).
interpretation(town(2022), thrives(salty_oven)).
interpretation(town(2022), restaurant(blue_anchor, bistro, 60)).
interpretation(town(2022), stands_on(blue_anchor, canal_side)).
interpretation(town(2022), cooks_at(cleo, blue_anchor)).
interpretation(town(2022), cooks_at(nadia, blue_anchor)).
interpretation(town(2022), closes(blue_anchor)).
interpretation(town(2022), restaurant(hungry_heron, noodles, 40)).
interpretation(town(2022), stands_on(hungry_heron, ferry_road)).
interpretation(town(2022), cooks_at(rosa, hungry_heron)).
interpretation(town(2022), thrives(hungry_heron)).
interpretation(town(2022), restaurant(velvet_kettle, vegan, 30)).
interpretation(town(2022), stands_on(velvet_kettle, canal_side)).
interpretation(town(2022), cooks_at(hugo, velvet_kettle)).
interpretation(town(2022), cooks_at(oskar, velvet_kettle)).
interpretation(town(2022), thrives(velvet_kettle)).
interpretation(town(2022), restaurant(old_fig, vegan, 20)).
interpretation(town(2022), stands_on(old_fig, hill_street)).
interpretation(town(2022), cooks_at(kofi, old_fig)).
interpretation(town(2022), cooks_at(quinn, old_fig)).
interpretation(town(2022), thrives(old_fig)).
interpretation(town(2022), restaurant(blue_kettle, noodles, 60)).
interpretation(town(2022), stands_on(blue_kettle, hill_street)).
interpretation(town(2022), cooks_at(oskar, blue_kettle)).
interpretation(town(2022), closes(blue_kettle)).
interpretation(town(2022), restaurant(blue_olive, vegan, 30)).
interpretation(town(2022), stands_on(blue_olive, mill_lane)).
interpretation(town(2022), cooks_at(oskar, blue_olive)).
interpretation(town(2022), closes(blue_olive)).
interpretation(town(2022), restaurant(quiet_fig, noodles, 90)).
interpretation(town(2022), stands_on(quiet_fig, old_wall)).
interpretation(town(2022), cooks_at(jun, quiet_fig)).
interpretation(town(2022), thrives(quiet_fig)).
interpretation(town(2022), restaurant(red_kettle, vegan, 30)).
interpretation(town(2022), stands_on(red_kettle, mill_lane)).
interpretation(town(2022), cooks_at(xenia, red_kettle)).
interpretation(town(2022), closes(red_kettle)).
interpretation(town(2023), restaurant(merry_kettle, grill, 90)).
interpretation(town(2023), stands_on(merry_kettle, hill_street)).
interpretation(town(2023), cooks_at(hugo, merry_kettle)).
interpretation(town(2023), closes(merry_kettle)).
interpretation(town(2023), restaurant(smoky_barrel, bistro, 30)).
interpretation(town(2023), stands_on(smoky_barrel, market_row)).
interpretation(town(2023), cooks_at(milo, smoky_barrel)).
interpretation(town(2023), closes(smoky_barrel)).
interpretation(town(2023), restaurant(hungry_oven, noodles, 30)).
interpretation(town(2023), stands_on(hungry_oven, ferry_road)).
interpretation(town(2023), cooks_at(jun, hungry_oven)).
interpretation(town(2023), cooks_at(nadia, hungry_oven)).
interpretation(town(2023), thrives(hungry_oven)).
interpretation(town(2023), restaurant(salty_otter, bistro, 40)).
interpretation(town(2023), stands_on(salty_otter, old_wall)).
interpretation(town(2023), cooks_at(oskar, salty_otter)).
interpretation(town(2023), closes(salty_otter)).
interpretation(town(2023), restaurant(lucky_oven, bistro, 20)).
interpretation(town(2023), stands_on(lucky_oven, canal_side)).
interpretation(town(2023), cooks_at(wim, lucky_oven)).
interpretation(town(2023), thrives(lucky_oven)).
interpretation(town(2023), restaurant(rusty_goose, grill, 60)).
interpretation(town(2023), stands_on(rusty_goose, quay)).
interpretation(town(2023), cooks_at(ines, rusty_goose)).
interpretation(town(2023), closes(rusty_goose)).
interpretation(town(2023), restaurant(rusty_walnut, vegan, 60)).
interpretation(town(2023), stands_on(rusty_walnut, quay)).
interpretation(town(2023), cooks_at(hugo, rusty_walnut)).
interpretation(town(2023), cooks_at(nadia, rusty_walnut)).
interpretation(town(2023), thrives(rusty_walnut)).
interpretation(town(2023), restaurant(silver_barrel, tapas, 30)).
interpretation(town(2023), stands_on(silver_barrel, old_wall)).
interpretation(town(2023), cooks_at(femi, silver_barrel)).
interpretation(town(2023), cooks_at(umar, silver_barrel)).
interpretation(town(2023), closes(silver_barrel)).
interpretation(town(2023), restaurant(lucky_heron, bistro, 60)).
interpretation(town(2023), stands_on(lucky_heron, canal_side)).
interpretation(town(2023), cooks_at(ines, lucky_heron)).
interpretation(town(2023), closes(lucky_heron)).
interpretation(town(2023), restaurant(red_thistle, tapas, 30)).
interpretation(town(2023), stands_on(red_thistle, canal_side)).
interpretation(town(2023), cooks_at(wim, red_thistle)).
interpretation(town(2023), cooks_at(umar, red_thistle)).
interpretation(town(2023), closes(red_thistle)).
interpretation(town(2023), restaurant(blue_spoon, noodles, 40)).
interpretation(town(2023), stands_on(blue_spoon, canal_side)).
interpretation(town(2023), cooks_at(oskar, blue_spoon)).
interpretation(town(2023), thrives(blue_spoon)).
interpretation(town(2023), restaurant(quiet_anchor, vegan, 30)).
interpretation(town(2023), stands_on(quiet_anchor, hill_street)).
interpretation(town(2023), cooks_at(milo, quiet_anchor)).
interpretation(town(2023), closes(quiet_anchor)).
interpretation(town(2023), restaurant(little_lantern, tapas, 20)).
interpretation(town(2023), stands_on(little_lantern, quay)).
interpretation(town(2023), cooks_at(rosa, little_lantern)).
interpretation(town(2023), thrives(little_lantern)).
interpretation(town(2023), restaurant(silver_ladle, noodles, 90)).
interpretation(town(2023), stands_on(silver_ladle, hill_street)).
interpretation(town(2023), cooks_at(sven, silver_ladle)).
interpretation(town(2023), thrives(silver_ladle)).
interpretation(town(2023), restaurant(little_ladle, tapas, 90)).
interpretation(town(2023), stands_on(little_ladle, old_wall)).
interpretation(town(2023), cooks_at(pia, little_ladle)).
interpretation(town(2023), cooks_at(quinn, little_ladle)).
interpretation(town(2023), thrives(little_ladle)).
interpretation(town(2023), restaurant(rusty_kettle, grill, 90)).
interpretation(town(2023), stands_on(rusty_kettle, hill_street)).
interpretation(town(2023), cooks_at(xenia, rusty_kettle)).
interpretation(town(2023), closes(rusty_kettle)).
interpretation(town(2023), restaurant(golden_fig, tapas, 30)).
interpretation(town(2023), stands_on(golden_fig, mill_lane)).
interpretation(town(2023), cooks_at(quinn, golden_fig)).
interpretation(town(2023), closes(golden_fig)).
interpretation(town(2023), restaurant(hungry_spoon, vegan, 40)).
interpretation(town(2023), stands_on(hungry_spoon, quay)).
interpretation(town(2023), cooks_at(ines, hungry_spoon)).
interpretation(town(2023), closes(hungry_spoon)).
interpretation(town(2023), restaurant(copper_anchor, tapas, 60)).
interpretation(town(2023), stands_on(copper_anchor, quay)).
interpretation(town(2023), cooks_at(cleo, copper_anchor)).
interpretation(town(2023), closes(copper_anchor)).
interpretation(town(2023), restaurant(red_ladle, grill, 90)).
interpretation(town(2023), stands_on(red_ladle, ferry_road)).
interpretation(town(2023), cooks_at(hugo, red_ladle)).
interpretation(town(2023), thrives(red_ladle)).
interpretation(town(2023), restaurant(old_heron, grill, 60)).
interpretation(town(2023), stands_on(old_heron, old_wall)).
interpretation(town(2023), cooks_at(oskar, old_heron)).
interpretation(town(2023), closes(old_heron)).
interpretation(town(2023), restaurant(green_thistle, bistro, 30)).
interpretation(town(2023), stands_on(green_thistle, station_road)).
interpretation(town(2023), cooks_at(rosa, green_thistle)).
interpretation(town(2023), cooks_at(xenia, green_thistle)).
interpretation(town(2023), thrives(green_thistle)).
interpretation(town(2023), restaurant(amber_spoon, noodles, 30)).
interpretation(town(2023), stands_on(amber_spoon, hill_street)).
interpretation(town(2023), cooks_at(umar, amber_spoon)).
interpretation(town(2023), cooks_at(zeno, amber_spoon)).
interpretation(town(2023), closes(amber_spoon)).
interpretation(town(2023), restaurant(wild_anchor, grill, 90)).
interpretation(town(2023), stands_on(wild_anchor, mill_lane)).
interpretation(town(2023), cooks_at(lena, wild_anchor)).
interpretation(town(2023), closes(wild_anchor)).
interpretation(town(2023), restaurant(red_oven, noodles, 40)).
interpretation(town(2023), stands_on(red_oven, canal_side)).
interpretation(town(2023), cooks_at(ines, red_oven)).
interpretation(town(2023), cooks_at(nadia, red_oven)).
interpretation(town(2023), closes(red_oven)).
interpretation(town(2024), restaurant(wild_otter, grill, 40)).
interpretation(town(2024), stands_on(wild_otter, old_wall)).
interpretation(town(2024), cooks_at(jun, wild_otter)).
interpretation(town(2024), cooks_at(kofi, wild_otter)).
interpretation(town(2024), closes(wild_otter)).
interpretation(town(2024), restaurant(amber_otter, tapas, 60)).
interpretation(town(2024), stands_on(amber_otter, canal_side)).
interpretation(town(2024), cooks_at(umar, amber_otter)).
interpretation(town(2024), cooks_at(cleo, amber_otter)).
interpretation(town(2024), closes(amber_otter)).
interpretation(town(2024), restaurant(little_pepper, grill, 60)).
interpretation(town(2024), stands_on(little_pepper, quay)).
interpretation(town(2024), cooks_at(sven, little_pepper)).
interpretation(town(2024), thrives(little_pepper)).
interpretation(town(2024), restaurant(blue_barrel, grill, 30)).
interpretation(town(2024), stands_on(blue_barrel, hill_street)).
interpretation(town(2024), cooks_at(sven, blue_barrel)).
interpretation(town(2024), cooks_at(ada, blue_barrel)).
interpretation(town(2024), closes(blue_barrel)).
interpretation(town(2024), restaurant(silver_goose, bistro, 40)).
interpretation(town(2024), stands_on(silver_goose, ferry_road)).
interpretation(town(2024), cooks_at(dario, silver_goose)).
interpretation(town(2024), cooks_at(sven, silver_goose)).
interpretation(town(2024), thrives(silver_goose)).
interpretation(town(2024), restaurant(silver_badger, noodles, 30)).
interpretation(town(2024), stands_on(silver_badger, mill_lane)).
interpretation(town(2024), cooks_at(lena, silver_badger)).
interpretation(town(2024), closes(silver_badger)).
interpretation(town(2024), restaurant(velvet_thistle, tapas, 90)).
interpretation(town(2024), stands_on(velvet_thistle, mill_lane)).
interpretation(town(2024), cooks_at(wim, velvet_thistle)).
interpretation(town(2024), cooks_at(tara, velvet_thistle)).
interpretation(town(2024), closes(velvet_thistle)).
interpretation(town(2024), restaurant(amber_walnut, bistro, 90)).
interpretation(town(2024), stands_on(amber_walnut, ferry_road)).
interpretation(town(2024), cooks_at(pia, amber_walnut)).
interpretation(town(2024), thrives(amber_walnut)).
interpretation(town(2024), restaurant(lucky_goose, tapas, 20)).
interpretation(town(2024), stands_on(lucky_goose, market_row)).
interpretation(town(2024), cooks_at(nadia, lucky_goose)).
interpretation(town(2024), closes(lucky_goose)).
interpretation(town(2024), restaurant(green_otter, noodles, 30)).
interpretation(town(2024), stands_on(green_otter, station_road)).
interpretation(town(2024), cooks_at(rosa, green_otter)).
interpretation(town(2024), thrives(green_otter)).
interpretation(town(2024), restaurant(silver_heron, noodles, 60)).
interpretation(town(2024), stands_on(silver_heron, old_wall)).
interpretation(town(2024), cooks_at(femi, silver_heron)).
interpretation(town(2024), closes(silver_heron)).
interpretation(town(2024), restaurant(red_barrel, vegan, 90)).
interpretation(town(2024), stands_on(red_barrel, quay)).
interpretation(town(2024), cooks_at(kofi, red_barrel)).
interpretation(town(2024), thrives(red_barrel)).
interpretation(town(2024), restaurant(red_goose, grill, 60)).
interpretation(town(2024), stands_on(red_goose, hill_street)).
interpretation(town(2024), cooks_at(nadia, red_goose)).
interpretation(town(2024), closes(red_goose)).
interpretation(town(2024), restaurant(merry_otter, bistro, 30)).
interpretation(town(2024), stands_on(merry_otter, hill_street)).
interpretation(town(2024), cooks_at(umar, merry_otter)).
interpretation(town(2024), cooks_at(ada, merry_otter)).
interpretation(town(2024), closes(merry_otter)).
interpretation(town(2024), restaurant(blue_oven, grill, 20)).
interpretation(town(2024), stands_on(blue_oven, station_road)).
interpretation(town(2024), cooks_at(yuki, blue_oven)).
interpretation(town(2024), closes(blue_oven)).
interpretation(town(2024), restaurant(salty_badger, noodles, 20)).
interpretation(town(2024), stands_on(salty_badger, old_wall)).
interpretation(town(2024), cooks_at(nadia, salty_badger)).
interpretation(town(2024), cooks_at(umar, salty_badger)).
interpretation(town(2024), closes(salty_badger)).
interpretation(town(2024), restaurant(amber_oven, grill, 40)).
interpretation(town(2024), stands_on(amber_oven, station_road)).
interpretation(town(2024), cooks_at(rosa, amber_oven)).
interpretation(town(2024), cooks_at(yuki, amber_oven)).
interpretation(town(2024), thrives(amber_oven)).
interpretation(town(2024), restaurant(lucky_spoon, noodles, 40)).
interpretation(town(2024), stands_on(lucky_spoon, canal_side)).
interpretation(town(2024), cooks_at(nadia, lucky_spoon)).
interpretation(town(2024), closes(lucky_spoon)).
interpretation(town(2024), restaurant(silver_oven, grill, 40)).
interpretation(town(2024), stands_on(silver_oven, hill_street)).
interpretation(town(2024), cooks_at(milo, silver_oven)).
interpretation(town(2024), closes(silver_oven)).
interpretation(town(2024), restaurant(silver_otter, grill, 90)).
interpretation(town(2024), stands_on(silver_otter, ferry_road)).
interpretation(town(2024), cooks_at(lena, silver_otter)).
interpretation(town(2024), cooks_at(greta, silver_otter)).
interpretation(town(2024), thrives(silver_otter)).
interpretation(town(2024), restaurant(red_olive, grill, 30)).
interpretation(town(2024), stands_on(red_olive, hill_street)).
interpretation(town(2024), cooks_at(jun, red_olive)).
interpretation(town(2024), cooks_at(edda, red_olive)).
interpretation(town(2024), closes(red_olive)).
interpretation(town(2024), restaurant(velvet_barrel, vegan, 20)).
interpretation(town(2024), stands_on(velvet_barrel, quay)).
interpretation(town(2024), cooks_at(xenia, velvet_barrel)).
interpretation(town(2024), closes(velvet_barrel)).
interpretation(town(2024), restaurant(hungry_badger, vegan, 20)).
interpretation(town(2024), stands_on(hungry_badger, canal_side)).
interpretation(town(2024), cooks_at(dario, hungry_badger)).
interpretation(town(2024), closes(hungry_badger)).
interpretation(town(2024), restaurant(little_otter, bistro, 20)).
interpretation(town(2024), stands_on(little_otter, old_wall)).
interpretation(town(2024), cooks_at(tara, little_otter)).
interpretation(town(2024), closes(little_otter)).
interpretation(town(2024), restaurant(hungry_otter, vegan, 90)).
interpretation(town(2024), stands_on(hungry_otter, canal_side)).
interpretation(town(2024), cooks_at(edda, hungry_otter)).
interpretation(town(2024), cooks_at(umar, hungry_otter)).
interpretation(town(2024), closes(hungry_otter)).
interpretation(town(2025), restaurant(salty_heron, vegan, 20)).
interpretation(town(2025), stands_on(salty_heron, old_wall)).
interpretation(town(2025), cooks_at(vera, salty_heron)).
interpretation(town(2025), restaurant(rusty_spoon, noodles, 20)).
interpretation(town(2025), stands_on(rusty_spoon, mill_lane)).
interpretation(town(2025), cooks_at(nadia, rusty_spoon)).
interpretation(town(2025), restaurant(amber_ladle, bistro, 20)).
interpretation(town(2025), stands_on(amber_ladle, hill_street)).
interpretation(town(2025), cooks_at(zeno, amber_ladle)).
interpretation(town(2025), restaurant(golden_thistle, grill, 30)).
interpretation(town(2025), stands_on(golden_thistle, canal_side)).
interpretation(town(2025), cooks_at(kofi, golden_thistle)).
interpretation(town(2025), restaurant(hungry_ladle, bistro, 60)).
interpretation(town(2025), stands_on(hungry_ladle, quay)).
interpretation(town(2025), cooks_at(sven, hungry_ladle)).
interpretation(town(2025), restaurant(red_fig, tapas, 90)).
interpretation(town(2025), stands_on(red_fig, canal_side)).
interpretation(town(2025), cooks_at(cleo, red_fig)).
interpretation(town(2025), restaurant(merry_plum, bistro, 60)).
interpretation(town(2025), stands_on(merry_plum, mill_lane)).
interpretation(town(2025), cooks_at(yuki, merry_plum)).
interpretation(town(2025), restaurant(smoky_spoon, tapas, 30)).
interpretation(town(2025), stands_on(smoky_spoon, mill_lane)).
interpretation(town(2025), cooks_at(ada, smoky_spoon)).
interpretation(town(2025), cooks_at(nadia, smoky_spoon)).
interpretation(town(2025), restaurant(amber_fig, bistro, 20)).
interpretation(town(2025), stands_on(amber_fig, market_row)).
interpretation(town(2025), cooks_at(greta, amber_fig)).
interpretation(town(2025), restaurant(wild_ladle, bistro, 40)).
interpretation(town(2025), stands_on(wild_ladle, old_wall)).
interpretation(town(2025), cooks_at(xenia, wild_ladle)).
interpretation(town(2025), restaurant(merry_fig, noodles, 20)).
interpretation(town(2025), stands_on(merry_fig, hill_street)).
interpretation(town(2025), cooks_at(wim, merry_fig)).
interpretation(town(2025), cooks_at(edda, merry_fig)).
interpretation(town(2025), restaurant(golden_spoon, vegan, 60)).
interpretation(town(2025), stands_on(golden_spoon, station_road)).
interpretation(town(2025), cooks_at(ines, golden_spoon)).
interpretation(town(2025), cooks_at(basil, golden_spoon)).
interpretation(town(2025), restaurant(red_plum, bistro, 20)).
interpretation(town(2025), stands_on(red_plum, quay)).
interpretation(town(2025), cooks_at(umar, red_plum)).
interpretation(town(2025), restaurant(smoky_badger, tapas, 40)).
interpretation(town(2025), stands_on(smoky_badger, ferry_road)).
interpretation(town(2025), cooks_at(tara, smoky_badger)).
interpretation(town(2025), cooks_at(femi, smoky_badger)).
interpretation(town(2025), restaurant(rusty_fig, tapas, 90)).
interpretation(town(2025), stands_on(rusty_fig, quay)).
interpretation(town(2025), cooks_at(lena, rusty_fig)).
interpretation(town(2025), restaurant(blue_pepper, tapas, 30)).
interpretation(town(2025), stands_on(blue_pepper, mill_lane)).
interpretation(town(2025), cooks_at(lena, blue_pepper)).
interpretation(town(2025), restaurant(wild_lantern, noodles, 60)).
interpretation(town(2025), stands_on(wild_lantern, station_road)).
interpretation(town(2025), cooks_at(yuki, wild_lantern)).
interpretation(town(2025), restaurant(merry_spoon, vegan, 40)).
interpretation(town(2025), stands_on(merry_spoon, ferry_road)).
interpretation(town(2025), cooks_at(basil, merry_spoon)).
interpretation(town(2025), restaurant(copper_goose, vegan, 90)).
interpretation(town(2025), stands_on(copper_goose, hill_street)).
interpretation(town(2025), cooks_at(xenia, copper_goose)).
interpretation(town(2025), cooks_at(ada, copper_goose)).
interpretation(town(2025), restaurant(smoky_wren, grill, 90)).
interpretation(town(2025), stands_on(smoky_wren, canal_side)).
interpretation(town(2025), cooks_at(milo, smoky_wren)).
interpretation(town(2025), restaurant(little_walnut, tapas, 60)).
interpretation(town(2025), stands_on(little_walnut, old_wall)).
interpretation(town(2025), cooks_at(jun, little_walnut)).
interpretation(town(2025), restaurant(quiet_pepper, grill, 60)).
interpretation(town(2025), stands_on(quiet_pepper, mill_lane)).
interpretation(town(2025), cooks_at(yuki, quiet_pepper)).
interpretation(town(2025), cooks_at(zeno, quiet_pepper)).
interpretation(town(2025), restaurant(wild_badger, bistro, 40)).
interpretation(town(2025), stands_on(wild_badger, mill_lane)).
interpretation(town(2025), cooks_at(edda, wild_badger)).
interpretation(town(2025), cooks_at(ines, wild_badger)).
interpretation(town(2025), restaurant(green_oven, vegan, 60)).
interpretation(town(2025), stands_on(green_oven, hill_street)).
interpretation(town(2025), cooks_at(cleo, green_oven)).
interpretation(town(2025), cooks_at(rosa, green_oven)).
interpretation(town(2025), restaurant(wild_olive, vegan, 60)).
interpretation(town(2025), stands_on(wild_olive, canal_side)).
interpretation(town(2025), cooks_at(zeno, wild_olive)).
