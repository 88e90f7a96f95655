export { mysqlDriver, type MysqlConnection } from './driver';
