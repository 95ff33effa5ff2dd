import { preparePackage } from "./prepare.js";

preparePackage();
