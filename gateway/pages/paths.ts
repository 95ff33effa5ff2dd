export const LOGIN_PATH = "/_gate/login";
export const LOGOUT_PATH = "/_gate/logout";
export const CONFIRM_PATH = "/_gate/confirm";
export const SETUP_PATH = "/_gate/setup";
export const STYLE_PATH = "/_gate/style.css";
export const ICON_PATH = "/_gate/icon.svg";
