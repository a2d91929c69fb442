BEGIN TRANSACTION;
CREATE TABLE contexts (text TEXT PRIMARY KEY);
INSERT INTO "contexts" VALUES('{"periods": [["P1", 2030, 2030]], "assets": {"Dam": ["A", "hydro", "hydro"]}, "warnings": []}');
CREATE TABLE inputs (fingerprint);
INSERT INTO "inputs" VALUES('55079418886c764ad82cb6250df2672b305ad15903e320da504f41108d0ad34d');
CREATE TABLE points (point INTEGER PRIMARY KEY, status, total_cost_million, investment_million, operation_million, emissions_mt, gap, plan, context);
INSERT INTO "points" VALUES(0,'optimal',5.512539305982317046e+02,0.0,5.512539305982317046e+02,0.0,NULL,'{}',1);
INSERT INTO "points" VALUES(1,'optimal',2.64408646580064169025e+03,6.79105655411912056962e+00,2.63729540924652246756e+03,0.0,NULL,'{"Dam": [1.584283904]}',1);
COMMIT;
