% Veridia, an invented country, in the schema of the Geobase. Model-written for this project.

% country(name, population, area)
country('veridia', 38760000, 634100).

% state(name, abbreviation, capital, population, area)
state('ardena', 'ar', 'thornbury', 2140000, 61200).
state('belmark', 'bm', 'kingsferry', 5870000, 48300).
state('corvia', 'cv', 'ravensby', 3310000, 72900).
state('north tessel', 'nt', 'frostholm', 890000, 83400).
state('dunmoor', 'dm', 'heathfield', 1460000, 39800).
state('elsmere', 'el', 'goldmere', 9420000, 55600).
state('farrow', 'fa', 'wheatley', 4050000, 96700).
state('south tessel', 'st', 'port amber', 2730000, 44100).
state('glenmar', 'gm', 'fernleigh', 1180000, 27500).
state('halden', 'ha', 'new sarum', 6640000, 31900).
state('kestrel', 'ke', 'highmoor', 760000, 68500).
state('wren', 'wr', 'port wren', 310000, 4200).

% city(state, abbreviation, name, population)
city('ardena', 'ar', 'thornbury', 182000).
city('ardena', 'ar', 'ashgate', 431000).
city('ardena', 'ar', 'pinefall', 64000).
city('belmark', 'bm', 'kingsferry', 1204000).
city('belmark', 'bm', 'oxmoor', 356000).
city('belmark', 'bm', 'millbrook', 92000).
city('belmark', 'bm', 'larkhill', 151500).
city('corvia', 'cv', 'ravensby', 278000).
city('corvia', 'cv', 'stonewick', 612000).
city('corvia', 'cv', 'elmstead', 73000).
city('north tessel', 'nt', 'frostholm', 97000).
city('north tessel', 'nt', 'narwhal bay', 58000).
city('dunmoor', 'dm', 'heathfield', 134000).
city('dunmoor', 'dm', 'peatling', 166000).
city('dunmoor', 'dm', 'tussock', 49000).
city('elsmere', 'el', 'goldmere', 845000).
city('elsmere', 'el', 'vantry', 2310000).
city('elsmere', 'el', 'queensbridge', 503000).
city('elsmere', 'el', 'applecross', 121000).
city('farrow', 'fa', 'wheatley', 224000).
city('farrow', 'fa', 'redford', 389000).
city('farrow', 'fa', 'millbrook', 158000).
city('south tessel', 'st', 'port amber', 467000).
city('south tessel', 'st', 'gullhaven', 139000).
city('south tessel', 'st', 'seabright', 81000).
city('glenmar', 'gm', 'fernleigh', 88000).
city('glenmar', 'gm', 'lochside', 203000).
city('halden', 'ha', 'new sarum', 1570000).
city('halden', 'ha', 'brightwater', 694000).
city('halden', 'ha', 'copperton', 247000).
city('halden', 'ha', 'dovecote', 57000).
city('kestrel', 'ke', 'highmoor', 71000).
city('kestrel', 'ke', 'sandgate', 112000).
city('wren', 'wr', 'port wren', 104000).
city('wren', 'wr', 'cockleton', 23000).

% river(name, length, states)
river('silverline', 2140, ['corvia', 'belmark', 'elsmere', 'halden']).
river('farrow', 1380, ['corvia', 'farrow', 'south tessel']).
river('orrin', 960, ['ardena', 'dunmoor', 'glenmar']).
river('blackwater', 815, ['ardena', 'elsmere']).
river('tamsin', 690, ['north tessel', 'south tessel']).
river('marl', 530, ['belmark', 'farrow', 'elsmere']).
river('quill', 410, ['glenmar', 'halden']).
river('little ember', 240, ['dunmoor']).

% border(state, abbreviation, neighbours)
border('ardena', 'ar', ['belmark', 'dunmoor', 'elsmere']).
border('belmark', 'bm', ['ardena', 'corvia', 'elsmere', 'farrow']).
border('corvia', 'cv', ['belmark', 'north tessel', 'farrow']).
border('north tessel', 'nt', ['corvia', 'south tessel']).
border('dunmoor', 'dm', ['ardena', 'elsmere', 'glenmar']).
border('elsmere', 'el', ['ardena', 'belmark', 'dunmoor', 'farrow', 'glenmar', 'halden']).
border('farrow', 'fa', ['belmark', 'corvia', 'elsmere', 'south tessel', 'kestrel']).
border('south tessel', 'st', ['north tessel', 'farrow', 'kestrel']).
border('glenmar', 'gm', ['dunmoor', 'elsmere', 'halden']).
border('halden', 'ha', ['elsmere', 'glenmar', 'kestrel']).
border('kestrel', 'ke', ['farrow', 'halden', 'south tessel']).
border('wren', 'wr', []).

% highlow(state, abbreviation, highest point, elevation, lowest point, elevation)
highlow('ardena', 'ar', 'mount orrin', 3912, 'ashgate marsh', 88).
highlow('belmark', 'bm', 'grey peak', 2740, 'oxmoor flats', 41).
highlow('corvia', 'cv', 'mount sable', 4385, 'crow hollow', 215).
highlow('north tessel', 'nt', 'white horn', 3560, 'frost sound', 0).
highlow('dunmoor', 'dm', 'barrow hill', 912, 'peat fen', 12).
highlow('elsmere', 'el', 'beacon ridge', 1475, 'mere basin', 27).
highlow('farrow', 'fa', 'mount ember', 2968, 'salt pan', -46).
highlow('south tessel', 'st', 'gannet head', 1130, 'amber bay', 0).
highlow('glenmar', 'gm', 'mount tarn', 2215, 'loch shore', 6).
highlow('halden', 'ha', 'copper knob', 1688, 'sarum delta', 0).
highlow('kestrel', 'ke', 'mount talon', 3204, 'dry gulch', 133).
highlow('wren', 'wr', 'lantern rock', 486, 'cockle beach', 0).

% lake(name, area, states)
lake('goldwater', 6100, ['elsmere', 'halden']).
lake('tarn', 340, ['glenmar']).
lake('mirror', 1250, ['ardena', 'belmark']).
